// For one pair, the table of cycles.hpp tells the quickest way to fill the whole table. Shortcuts
// for similar pairs go first, each for as long as it looks quicker than what would follow it:
//
//   1. Under unit costs in global mode, a sliding word finds the distance or a bound on it.
//   2. Anchors cut a long pair of similar DNA into short ones.
//   3. In infix mode, a scan for seeds finds the window that holds a short query's near copies.
//   4. Wavefronts come before the first two, and before the whole table.
//
// `python -m benchmarks.awkward` shows what a shortcut that fails has cost.
#include "dispatch/choose.hpp"

#include "dispatch/cycles.hpp"
#include "dispatch/general.hpp"
#include "dispatch/in_tiles.hpp"
#include "dispatch/shared_ends.hpp"
#include "index/near_copies.hpp"
#include "placing/long_pair.hpp"

namespace pairalign {
namespace {

// How much of the time of what would follow it a shortcut may stake: with no sign that the pair is
// similar, and where it will soon foresee its own failure.
constexpr double kBlindStake = 0.5, kStake = 0.8;
constexpr double kCyclesToScan = 0.3;  // For each seed and each letter of the target.
constexpr double kPruned = 0.55;  // The share of their cells that wavefronts fill up to a ceiling.

// What the table of cycles cannot tell: memory, threads, and how far tiles will prune.
constexpr Index kMostWavefrontBytes = 256 << 20, kMostBytesInBlocks = 32 << 20;
constexpr Index kAnchorBytesPerRow = 32;
constexpr double kCyclesForThreads = 3e7;  // Past this, tiles on three threads overtake any other.
constexpr Index kStripsToPrune = 6;  // From so many on, tiles fill only a band of a similar pair,
constexpr Index kBandOfDna = 6, kBandOfProtein = 2;  // with one in so many of its diagonals.
constexpr Index kLongestInAllBlocks = 4000, kMostEditsInBlocks = 40000;
// Past these lengths, seeds keep the band of tiles from widening with the cost.
constexpr Index kLongestUnseeded = 6000, kLongestUnseededUnit = 40000;

// Anchors fail where edits are denser, and so does the fixed band.
constexpr Index kUsualLettersPerEdit = 50, kLeastLettersPerEdit = 12, kLettersSampled = 384;
constexpr int kUsualSeed = 8;
constexpr Index kLongestInMyersBand = 20 * kBandDiagonals;

// A table made for wildcards or codes has every letter, but there too each base can earn the most.
bool is_for_dna(const ScaledScoring& scoring) {
  constexpr int kMostBases = 16;
  const auto most = scoring.most_for_target.begin();
  return scoring.letters <= kMostBases ||
         std::count(most, most + 4, std::max<Score>(scoring.best_pair, 0)) == 4;
}

// The shortest gap for which the second gap piece costs no more than the first.
Index long_gap(const ScaledScoring& scoring) {
  const auto [cheap_to_extend, cheap_to_open] = scoring.gaps;
  return 1 + (cheap_to_extend.open - cheap_to_open.open - 1) /
                 (cheap_to_open.extend - cheap_to_extend.extend);
}

bool words_apply(const Options& options, const ScaledScoring& scoring, Index rows, Index columns,
                 bool trace) {
  const Index words = words_for(std::min(rows, columns));
  return scoring.is_unit() && options.boundary.is_plain() && !options.boundary.is_local() &&
         words > 0 && words <= kMostWords &&
         (!trace || options.force == Force::kMyersWords ||
          kMostWords * std::max(rows, columns) * kBytesPerRecordedWord <= options.max_memory);
}

// Whether a usual pair loses less than a long gap costs, so that the piece for short gaps will do.
bool has_short_gaps(const Options& options, const ScaledScoring& scoring, Index rows,
                    Index columns) {
  const Index gap = long_gap(scoring), edits = std::min(rows, columns) / kUsualLettersPerEdit;
  return options.force != Force::kAuto ||
         (!(options.boundary.is_global() && std::abs(rows - columns) >= gap) &&
          edits * scoring.largest_step() < scoring.gap_cost(gap));
}

bool stripes_apply(const Options& options, const ScaledScoring& scoring, Index rows,
                   Index columns) {
  return (scoring.pieces == 1 ||
          (!scoring.has_matrix() && has_short_gaps(options, scoring, rows, columns))) &&
         options.boundary.is_plain() && rows > 0 && columns > 0 &&
         (stripes_target(scoring, rows, columns) ? rows : columns) <= kLongestStriped;
}

struct Plan {
  Kernel kernel;
  double cycles;
  int bits = 0;  // Of stripes.
};

// The quickest kernel for the whole table. A pair `is_similar` once it has overflowed 8 bits.
Plan plan_table(const Aligner& aligner, const ScaledScoring& scoring, Index rows, Index columns,
                bool trace, bool is_similar = false) {
  const Options& options = aligner.options;
  const Cycles cycles(aligner, scoring, trace);
  const bool in_words = words_apply(options, scoring, rows, columns, trace);
  const bool in_stripes = stripes_apply(options, scoring, rows, columns);
  if (options.force == Force::kMyersWords && in_words) return {Kernel::kMyersWords, 0};
  if (options.force == Force::kStripes && in_stripes)
    return {cycles.stripes(16), 0, is_similar ? 16 : 8};

  const bool local = options.boundary.is_local();
  const Kernel tiles = cycles.tiles();
  const bool prunes = (!local || (is_similar && (trace || is_for_dna(scoring)))) &&
                      std::min(rows, columns) > kStripsToPrune * cycles.strip_height(tiles);
  const Extent whole{rows, columns};
  const Index diagonals = is_for_dna(scoring) ? std::min(columns, kLongestUnseeded) / kBandOfDna
                                              : columns / kBandOfProtein;
  const Extent band{rows, columns,
                    diagonals + (options.boundary.is_global() ? std::abs(rows - columns) : 0)};
  Plan best{tiles, cycles(tiles, whole)};
  if (prunes)
    best.cycles = std::min(best.cycles, cycles(tiles, band) + cycles(tiles, {rows, columns, 0}));
  if (options.force != Force::kAuto) return best;
  const auto offer = [&](Kernel kernel, int bits, double stake) {
    if (const double time = cycles(kernel, whole); time < stake * best.cycles)
      best = {kernel, time, bits};
  };
  if (in_words) {
    offer(Kernel::kMyersWords, 0, 1);
  } else if (in_stripes) {
    // Short DNA is usually similar, so 8 bits would overflow, and they would save little.
    const bool bytes =
        local && !is_similar && !(is_for_dna(scoring) && std::max(rows, columns) <= 256);
    // With two gap pieces, or where a similar pair would overflow, stripes are only a shortcut.
    const Score span =
        std::min(rows, columns) * scoring.best_pair / (scoring.has_matrix() ? 4 : 1) +
        (local ? 0 : scoring.gap_cost(rows + columns));
    const double stake = !bytes && span > kLargestInStripes ? kBlindStake
                         : scoring.pieces == 2              ? kStake
                                                            : 1;
    // Where no score rises, it costs nothing to see whether 8 bits will do.
    offer(cycles.stripes(bytes ? 8 : 16), bytes || (!is_similar && scoring.best_pair <= 0) ? 8 : 16,
          stake);
  }
  return best;
}

class Chooser {
 public:
  Chooser(const Aligner& aligner, const Pair& pair, bool trace, Progress& progress)
      : aligner_(aligner),
        level_(aligner.level),
        options_(aligner.options),
        scoring_(aligner.scorings.for_alphabet(pair.alphabet)),
        pair_(pair),
        cycles_(aligner, scoring_, trace),
        whole_{pair.rows, pair.columns},
        trace_(trace),
        is_auto_(options_.force == Force::kAuto),
        progress_(progress) {}

  [[gnu::noinline]] Path solve() {
    if (options_.boundary.is_local() &&
        shorter() * std::max<Score>(scoring_.best_pair, 0) < options_.min_score)
      return {};
    if (auto path = if_identical()) return std::move(*path);
    Plan plan = plan_table(aligner_, scoring_, pair_.rows, pair_.columns, trace_);
    if (auto path = by_near_copies(plan.cycles)) return std::move(*path);
    const bool slides = scoring_.is_unit() && options_.boundary.is_global();
    if (auto path = by_anchors(cycles_if_similar(plan, slides), true)) return std::move(*path);
    if (auto path = slides ? by_sliding_word(plan) : std::nullopt) return std::move(*path);
    // Where a short pair is too far apart for the sliding word, it is so for wavefronts too.
    if (!slides || pair_.columns > kLongestInMyersBand || !is_auto_) {
      if (auto path = by_wavefronts([&] { return budget_beside(plan); })) return std::move(*path);
    }
    if (is_auto_ && LongPair::is_worth_filtering(aligner_, pair_)) return in_tiles();
    if (plan.kernel == Kernel::kMyersWords)
      return level_.myers_words(scoring_, options_, pair_, trace_, progress_);
    if (scoring_.pieces == 2 && failed_cost_) plan.bits = 0;
    while (plan.bits && !needs_threads(plan.cycles)) {
      std::optional<Path> path = in_stripes(plan.bits);
      if (path && path->score != kOverflow) return std::move(*path);
      if (!path || plan.bits == 16) break;
      plan = plan_table(aligner_, scoring_, pair_.rows, pair_.columns, trace_, true);
    }
    return in_tiles();
  }

  std::optional<Path> within(double cycles) {
    if (auto path = by_near_copies(cycles)) return path;
    if (auto path = by_anchors(kStake * cycles, false)) return path;
    return by_wavefronts([&] { return budget_of(cycles); });
  }

 private:
  Index shorter() const { return std::min(pair_.rows, pair_.columns); }
  bool is_tall() const { return pair_.rows > 3 * pair_.columns; }
  bool needs_threads(double cycles) const {
    return is_auto_ && progress_.threads() > 2 && cycles > kCyclesForThreads;
  }

  double cycles_if_similar(Plan plan, bool slides) const {
    if (slides)
      return kStake * cycles_(Kernel::kMyersBlocks, {pair_.rows, pair_.columns,
                                                     pair_.columns / (2 * kLeastLettersPerEdit)});
    if (plan.bits != 8) return plan.cycles;
    return plan_table(aligner_, scoring_, pair_.rows, pair_.columns, trace_, true).cycles;
  }

  // With free ends, which are not trimmed. The first wavefront would find it, after setting up.
  std::optional<Path> if_identical() {
    if (!is_auto_ || pair_.free.none() || !suits_wavefronts(scoring_, options_.boundary) ||
        pair_.rows != pair_.columns ||
        count_matches(pair_.target, pair_.query, pair_.rows) < pair_.rows)
      return std::nullopt;
    Traceback traceback(scoring_, options_, pair_, {0, pair_.rows, pair_.columns});
    traceback.take('=', pair_.rows);
    progress_.add_cells("shared ends", pair_.rows);
    return options_.min_score > 0 ? Path{} : traceback.finish();
  }

  // Against a rival that takes so many cycles, and so many more for each unit of the pair's cost.
  WavefrontBudget budget_of(double cycles, double per_cost = 0) const {
    return {cycles_.cost_reached(cycles_.wavefronts(), whole_, cycles, kPruned, per_cost),
            cycles_.cost_reached(cycles_.wavefronts(), whole_, cycles, 1, per_cost)};
  }

  WavefrontBudget budget_beside(Plan plan) const {
    if (plan.kernel != cycles_.tiles() ||
        shorter() <= kStripsToPrune * cycles_.strip_height(plan.kernel))
      return budget_of(kStake * plan.cycles);
    // Tiles would follow a guide, and then fill a band that widens with the cost.
    const Score extend = scoring_.costs.gaps[0].extend;
    const Extent diagonal{pair_.rows, pair_.columns, 0};
    const double narrowest =
        cycles_(plan.kernel, diagonal) + Cycles(aligner_, scoring_, false)(plan.kernel, diagonal);
    const double per_diagonal =
        cycles_(plan.kernel, {pair_.rows, pair_.columns, 1}) - cycles_(plan.kernel, diagonal);
    const double per_cost =
        pair_.rows > (scoring_.is_unit() ? kLongestUnseededUnit : kLongestUnseeded)
            ? 0
            : per_diagonal / static_cast<double>(2 * extend);
    const WavefrontBudget budget = budget_of(narrowest, per_cost);
    return {std::min(budget.most_cost, budget_of(plan.cycles).most_cost), budget.break_even};
  }

  // `budget()` is asked only if wavefronts apply and are not forced.
  template <class Budget>
  std::optional<Path> by_wavefronts(Budget budget) {
    const Costs& costs = scoring_.costs;
    if (!suits_wavefronts(scoring_, options_.boundary)) return std::nullopt;
    if (options_.force == Force::kWavefronts || options_.force == Force::kHandOver) {
      const Score all_gaps = costs.gap_cost(pair_.rows) + costs.gap_cost(pair_.columns);
      const WavefrontBudget forced = options_.force == Force::kHandOver
                                         ? WavefrontBudget{all_gaps / 16, 0}
                                         : WavefrontBudget{all_gaps, all_gaps + 1, true};
      return level_.wavefronts(scoring_, options_, pair_, trace_, forced, progress_);
    }
    if (!is_auto_ || (pair_.free.target_start && is_tall())) return std::nullopt;
    WavefrontBudget allowed = budget();
    const Index free = pair_.free.target_start + pair_.free.target_end;
    if (trace_) {  // Every front is kept.
      const auto bytes = static_cast<double>(std::min(kMostWavefrontBytes, options_.max_memory));
      const double fitting =
          std::sqrt(bytes / (4 * kPruned) * static_cast<double>(costs.gaps[0].extend));
      allowed.most_cost = std::min(
          allowed.most_cost,
          static_cast<Score>(std::min(fitting, bytes / static_cast<double>(4 * free + 1))));
    }
    const Index gap = std::max(pair_.rows - free - pair_.columns, pair_.columns - pair_.rows);
    if (allowed.most_cost < std::max({costs.gap_cost(gap), costs.mismatch, 2 * failed_cost_}) &&
        !allowed.is_enough)
      return std::nullopt;
    failed_cost_ = allowed.most_cost;
    allowed.break_even = std::max<Score>(allowed.break_even, 1);
    return level_.wavefronts(scoring_, options_, pair_, trace_, allowed, progress_);
  }

  std::optional<Path> by_near_copies(double rival) {
    if (!is_auto_ || !is_tall() || !NearCopies::apply(scoring_, options_.boundary))
      return std::nullopt;
    const NearCopies copies(scoring_, options_.boundary, pair_);
    const Index scanned = copies.seeds() * pair_.rows;
    const double in_window = cycles_alone(aligner_, scoring_, pair_.columns, pair_.columns, trace_);
    if (!scanned || kCyclesToScan * static_cast<double>(scanned) + in_window > kStake * rival)
      return std::nullopt;
    const std::optional<Letters> window = copies.window();
    progress_.add_cells("scanned seeds", scanned);
    if (!window) return std::nullopt;
    Path path;
    if (window->length) {
      Options as_they_lie = options_;
      as_they_lie.backwards = false;
      const Pair part(*window, {pair_.query, pair_.columns}, as_they_lie);
      path = pairalign::solve(aligner_, part, trace_, progress_);
      const Index before = window->codes - pair_.target;
      const Index skipped = options_.backwards ? pair_.rows - before - window->length : before;
      if (trace_ && path.score != kRejected)
        path.target_start += skipped, path.target_end += skipped;
    }
    if (std::max(path.score, options_.min_score) < copies.lower_bound()) return std::nullopt;
    return path;
  }

  // If they should be quicker than the `rival` cycles, which are those of lanes unless `is_alone`.
  std::optional<Path> by_anchors(double rival, bool is_alone) {
    if (!Penalties::covers(aligner_.scorings.whole(), options_.boundary)) return std::nullopt;
    if (!is_auto_) {
      if (options_.force != Force::kAnchors) return std::nullopt;
      return long_pair().between_anchors();
    }
    const auto takes = [&](Index edits) {
      return cycles_(Kernel::kAnchors, {pair_.rows, pair_.columns, edits});
    };
    const double cycles = takes(pair_.columns / kUsualLettersPerEdit);
    if (!shorter() || cycles > rival || is_tall() || !is_for_dna(scoring_) ||
        kAnchorBytesPerRow * pair_.rows > options_.max_memory)
      return std::nullopt;
    const auto sooner = [&] {
      const auto edit = static_cast<double>(scoring_.costs.gap_cost(1));
      return budget_of(takes(0), (takes(2) - takes(0)) / (2 * edit));
    };
    if (auto path = by_wavefronts(sooner)) return path;
    // Where a guide needs the chain anyway, that tells best whether anchors will do.
    if (!is_alone || !LongPair::is_worth_guiding(aligner_, pair_, kRejected)) {
      const std::optional<Index> edits = sampled_edits();
      if (edits ? takes(*edits) > rival : cycles > kBlindStake * kBlindStake * rival)
        return std::nullopt;
    }
    return long_pair().between_anchors();
  }

  // As its start foretells, if the pair is alike there. Where a broken seed is charged less than an
  // edit costs, each counts for more.
  std::optional<Index> sampled_edits() const {
    const Index sample = std::min(pair_.columns, kLettersSampled);
    Progress unreported;
    const std::optional<Index> edits = level_.myers_bound(pair_, sample, unreported);
    if (!edits) return edits;
    const Penalties penalties(scoring_, options_.boundary);
    const auto [substitution, deletion, insertion, at_edge] = penalties.errors();
    return *edits * pair_.columns * (substitution + deletion + insertion) /
           (3 * sample * std::max<Score>(penalties.charge(kUsualSeed), 1));
  }

  const LongPair& long_pair() {
    if (!long_pair_) long_pair_ = std::make_unique<LongPair>(aligner_, pair_, trace_, progress_);
    return *long_pair_;
  }

  // `known` is the score of some alignment.
  Path in_tiles(Score known = kRejected) {
    Score lower_bound = std::max(options_.min_score, known);
    const Force force = options_.force;
    const bool forced = force == Force::kBand || force == Force::kMyersTiles ||
                        force == Force::kHandOver || force == Force::kFilter;
    if (shorter() >= (forced ? 1 : kShortestFiltered) && (forced || is_auto_)) {
      lower_bound = std::max(lower_bound, score_of_gaps_alone(scoring_, options_.boundary, pair_));
      if (forced || LongPair::is_worth_guiding(aligner_, pair_, lower_bound))
        return long_pair().in_tiles(lower_bound);
    }
    return solve_in_tiles(aligner_, pair_, trace_, progress_, lower_bound);
  }

  std::optional<Path> in_stripes(int bits) {
    if (scoring_.pieces == 1)
      return level_.stripes(scoring_, options_, pair_, bits, trace_, progress_);
    // Stripes have one piece. That for short gaps will do if the answer beats every alignment with
    // a long gap.
    const Score rival =
        shorter() * std::max<Score>(scoring_.best_pair, 0) - scoring_.gap_cost(long_gap(scoring_));
    ScaledScoring short_gaps = scoring_;
    short_gaps.pieces = 1, short_gaps.gaps[0] = scoring_.gaps[1];
    auto path = level_.stripes(short_gaps, options_, pair_, bits, trace_, progress_);
    return path && (path->score > rival || path->score == kOverflow) ? std::move(path)
                                                                     : std::nullopt;
  }

  // For a pair that has an alignment of so many edits.
  std::optional<Path> in_blocks(Index edits) {
    if (options_.min_score != kRejected)
      edits = std::clamp<Index>(options_.min_score / scoring_.mismatch, 0, edits);
    const Index bytes = trace_ ? bytes_in_blocks(pair_.rows, pair_.columns, edits) : 0;
    const bool pays =
        is_auto_ && edits <= kMostEditsInBlocks &&
        !needs_threads(cycles_(Kernel::kMyersBlocks, {pair_.rows, pair_.columns, edits})) &&
        bytes <= std::min(kMostBytesInBlocks, options_.max_memory);
    if ((!pays && options_.force != Force::kMyersBlocks) || !shorter()) return std::nullopt;
    return level_.myers_blocks(scoring_, options_, pair_, edits, trace_, progress_);
  }

  // One word slides down the table: a short pair may then be done, and a long one learns its cost,
  // which tells whether wavefronts, blocks or tiles will be quickest.
  std::optional<Path> by_sliding_word(Plan plan) {
    const Index longer = std::max(pair_.rows, pair_.columns);
    const bool in_band =
        shorter() > 0 && longer - shorter() <= kBandDiagonals &&
        (is_auto_ ? pair_.columns <= kLongestInMyersBand : options_.force == Force::kMyersBand);
    const bool goes_on =
        is_auto_
            ? shorter() > 0 && !words_apply(options_, scoring_, pair_.rows, pair_.columns, trace_)
            : options_.force == Force::kHandOver || options_.force == Force::kMyersBlocks;
    if (!in_band && !goes_on) return std::nullopt;
    const auto sooner = [&] { return budget_of(kStake * cycles_(Kernel::kMyersBand, whole_)); };
    if (auto path = by_wavefronts(sooner)) return path;
    std::optional<Index> edits;
    if (in_band) {
      auto path = level_.myers_band(scoring_, options_, pair_, trace_, edits, progress_);
      if (path || !goes_on) return path;
    }
    if (!edits) edits = level_.myers_bound(pair_, pair_.columns, progress_);
    if (!edits)
      return is_auto_ && shorter() > kLongestInAllBlocks ? std::nullopt : in_blocks(longer);

    const double blocks = cycles_(Kernel::kMyersBlocks, {pair_.rows, pair_.columns, *edits});
    if (is_auto_ && *edits <= budget_beside(plan).most_cost &&
        *edits <= cycles_.cost_reached(cycles_.wavefronts(), whole_, blocks, kPruned)) {
      if (auto path = by_wavefronts([&] { return WavefrontBudget{*edits, *edits, true}; }))
        return path;
    }
    if (auto path = in_blocks(*edits)) return path;
    return in_tiles(*edits * scoring_.mismatch);
  }

  const Aligner& aligner_;
  const Level& level_;
  const Options& options_;
  const ScaledScoring& scoring_;
  const Pair& pair_;
  const Cycles cycles_;
  const Extent whole_;
  const bool trace_, is_auto_;
  Progress& progress_;
  std::unique_ptr<LongPair> long_pair_;
  Score failed_cost_ = 0;  // Of the last wavefronts. Others must go well beyond it.
};

}  // namespace

// Shared ends, and one word, are done in less time than it takes to weigh the kernels.
Path solve(const Aligner& aligner, const Pair& pair, bool trace, Progress& progress) {
  const ScaledScoring& scoring = aligner.scorings.for_alphabet(pair.alphabet);
  const Options& options = aligner.options;
  const bool is_auto = options.force == Force::kAuto;
  Path path;
  if (scoring.uneven) {
    path = solve_general(aligner, pair, trace, progress);
    return path;
  }
  Index longer = std::max(pair.rows, pair.columns);
  if (is_auto && can_trim(scoring, options)) {
    Letters target{pair.target, pair.rows}, query{pair.query, pair.columns};
    const SharedEnds ends = trim(target, query);
    if (WholePath(scoring, target, query, ends, trace, path)
            .settle(trimming_keeps_ties(options, trace))) {
      progress.add_cells("shared ends", ends.before + ends.after);
      if (path.score < options.min_score) path = {};
      return path;
    }
    if (!trace) longer -= ends.before + ends.after;  // Words set them aside too.
  }
  path = is_auto && longer <= kLettersPerWord &&
                 words_apply(options, scoring, pair.rows, pair.columns, trace)
             ? aligner.level.myers_words(scoring, options, pair, trace, progress)
             : Chooser(aligner, pair, trace, progress).solve();
  return path;
}

std::optional<Path> solve_within(double cycles, const Aligner& aligner, const Pair& pair,
                                 bool trace, Progress& progress) {
  return Chooser(aligner, pair, trace, progress).within(cycles);
}

double cycles_alone(const Aligner& aligner, const ScaledScoring& scoring, Index rows, Index columns,
                    bool trace) {
  return plan_table(aligner, scoring, rows, columns, trace).cycles;
}

double cycles_alone_in_band(const Aligner& aligner, const ScaledScoring& scoring, Extent band,
                            bool trace) {
  const Cycles cycles(aligner, scoring, trace);
  const double table =
      plan_table(aligner, scoring, band.rows, band.columns, trace, band.band < band.columns).cycles;
  if (!scoring.is_unit() || !aligner.options.boundary.is_global()) return table;
  const bool in_word = band.band <= kBandDiagonals && band.columns <= kLongestInMyersBand;
  return std::min(
      table, cycles(Kernel::kMyersBand, band) + (in_word ? 0 : cycles(Kernel::kMyersBlocks, band)));
}

}  // namespace pairalign
