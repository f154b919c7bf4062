// For one pair, in order:
//
//   1. Wavefronts, if the mode is global and the scores allow. They give up once they would take
//      longer than what follows, and never take more than a fraction of the full table's time.
//   2. Anchors, if the pair is long: they cut similar DNA into short pairs.
//   3. Under unit costs in global mode, a sliding word, and then squares within the cost it found.
//   4. The whole table, if that is quickest: in words for a short sequence under unit costs, and in
//      stripes for a short pair or a local alignment.
//   5. Tiles, which take anything. in_tiles.cpp picks their cells and narrows their band.
//
// The constants here affect only speed. `make sweep` times each shape of work, and
// `python -m benchmarks.awkward` what a step that fails has cost.
#include "dispatch/choose.hpp"

#include "dispatch/cycles.hpp"
#include "dispatch/in_tiles.hpp"
#include "index/anchors.hpp"

namespace pairalign {
namespace {

// The most of the full table's time that wavefronts may waste.
constexpr double kWavefrontShare = 0.35, kShareOfShort = 0.8;
constexpr double kMostWavefrontBytes = 256 << 20;
constexpr double kPruned = 0.55;  // The share of their cells that wavefronts fill up to a ceiling.

constexpr Index kLongestInWordBand = 1100;  // Beyond this, few pairs are near enough for it.

// Measured on DNA at 3% to 25%. Past these many edits tiles are quicker than squares: on more than
// two threads, and then on any, through their seeds.
constexpr Index kEditsForThreads = 12000, kMostEditsInSquares = 40000;
constexpr Index kMostBytesInSquares = 32 << 20;
constexpr Index kLongestInAllSquares = 4000;  // Up to this, a corridor saves less than tiles cost.

// Measured on DNA at 1% to 12%. Under unit costs, squares are as quick on far longer pairs.
constexpr Index kShortestAnchored = 1500, kShortestAnchoredUnit = 100000, kAnchorBytesPerRow = 32;
constexpr double kAnchorCyclesPerRow = 200;
// Anchors fail where edits are denser. The start of a pair tells, unless the pair is very long.
constexpr Index kLeastLettersPerEdit = 12, kLongestSampled = 60000;

// Where tiles overtake stripes: on several threads; in the band of similar DNA, which is narrow;
// and where a table of DNA is too large to keep for the traceback.
constexpr Index kCellsForThreads = 200000000, kLongestUnbanded = 768, kMostKeptCells = 1 << 18;
constexpr int kMostBases = 16, kShortDna = 256;
constexpr Index kLongestWithoutLongGaps = 64;

// The kernel for the whole table. For stripes, the narrowest and widest cells that are worth
// trying.
struct Plan {
  enum { kWords, kStripes, kTiles } kernel;
  double cycles;
  int first_bits = 0, last_bits = 0;
};

bool words_apply(const Options& options, const ScaledScoring& scoring, Index rows, Index columns,
                 bool trace) {
  const Index words = words_for(std::min(rows, columns));
  return scoring.is_unit() && options.boundary.is_plain() && !options.boundary.is_local() &&
         words > 0 && words <= kMostWords &&
         (!trace || options.force == Force::kMyersWords ||
          kMostWords * std::max(rows, columns) * kBytesPerRecordedWord <= options.max_memory);
}

bool stripes_apply(const Options& options, const ScaledScoring& scoring, Index rows,
                   Index columns) {
  const bool is_short =
      options.force == Force::kStripes || std::min(rows, columns) <= kLongestWithoutLongGaps;
  return (scoring.pieces == 1 || (is_short && !scoring.has_matrix())) &&
         options.boundary.is_plain() && rows > 0 && columns > 0 &&
         (stripes_target(scoring, rows, columns) ? rows : columns) <= kLongestStriped;
}

// A table made for wildcards or codes has every letter, but there too each base can earn the most.
bool is_for_dna(const ScaledScoring& scoring) {
  const auto most = scoring.most_for_target.begin();
  return scoring.letters <= kMostBases ||
         std::count(most, most + 4, std::max<Score>(scoring.best_pair, 0)) == 4;
}

Plan plan_stripes(const Aligner& aligner, const ScaledScoring& scoring, Index rows, Index columns,
                  bool trace) {
  const Index shorter = std::min(rows, columns), longer = std::max(rows, columns);
  const bool is_dna = is_for_dna(scoring), local = aligner.options.boundary.is_local();
  if ((is_dna || !local) && (trace || !local) && rows * columns > (is_dna ? 1 : 4) * kMostKeptCells)
    return {Plan::kTiles, 0};
  if (is_dna && shorter > 2 * kLongestUnbanded) return {Plan::kTiles, 0};
  // Short DNA is usually similar, so 8 bits would overflow, and they would save little.
  const int first = !local || (is_dna && longer <= kShortDna) ? 16 : 8;
  const int last = is_dna && shorter > kLongestUnbanded ? first : 16;
  return {Plan::kStripes, cycles_in_stripes(aligner, scoring, rows, columns, first, trace), first,
          last};
}

Plan plan_table(const Aligner& aligner, const ScaledScoring& scoring, Index rows, Index columns,
                bool trace) {
  const Options& options = aligner.options;
  const bool in_words = words_apply(options, scoring, rows, columns, trace);
  const bool in_stripes = stripes_apply(options, scoring, rows, columns);
  if (options.force == Force::kMyersWords && in_words) return {Plan::kWords, 0};
  if (options.force == Force::kStripes && in_stripes) return {Plan::kStripes, 0, 8, 16};
  const Plan tiles{Plan::kTiles, cycles_in_tiles(aligner, scoring, rows, columns, trace)};
  if (options.force != Force::kAuto) return tiles;
  const Plan rival = in_words     ? Plan{Plan::kWords, cycles_in_words(rows, columns, trace)}
                     : in_stripes ? plan_stripes(aligner, scoring, rows, columns, trace)
                                  : tiles;
  return rival.kernel != Plan::kTiles && rival.cycles < tiles.cycles ? rival : tiles;
}

WavefrontBudget budget_beside_tiles(const Aligner& aligner, const ScaledScoring& scoring,
                                    const Pair& pair, bool trace) {
  const Pace pace(aligner, scoring);
  const auto rows = static_cast<double>(pair.rows), columns = static_cast<double>(pair.columns);
  const auto extend = static_cast<double>(scoring.costs.gaps[0].extend);
  const double overhead = kCyclesToStartTiles + (trace ? pace.traceback(rows, columns) : 0);
  const double narrowest = overhead + 2 * pace.pass(rows, std::min(columns, pace.height));
  // Seeds keep the band of a long pair about as narrow as its corridor.
  const double band_per_cost = scoring.is_unit() && pair.rows > kLongPair
                                   ? 0
                                   : rows / pace.height * pace.per_column / (2 * extend);
  Score most = std::min(cost_reached(scoring, pair, kPruned, narrowest, band_per_cost),
                        cost_reached(scoring, pair, kPruned,
                                     kWavefrontShare * (overhead + pace.pass(rows, columns))));
  if (trace) {
    const double bytes =
        std::min(kMostWavefrontBytes, static_cast<double>(aligner.options.max_memory));
    most = std::min(most, static_cast<Score>(std::sqrt(bytes / (4 * kPruned) * extend)));
  }
  return {most, cost_reached(scoring, pair, 1, narrowest, band_per_cost)};
}

// The first wavefront would find this, but only after setting up.
Path identical(const ScaledScoring& scoring, const Options& options, const Pair& pair,
               Progress& progress) {
  const End end{scoring.match * pair.rows, pair.rows, pair.columns};
  Traceback traceback(scoring, options, pair, end);
  traceback.take('=', pair.rows);
  progress.add_cells("wavefronts", 1);
  return end.score < options.min_score ? Path{} : traceback.finish();
}

WavefrontBudget budget_of(const ScaledScoring& scoring, const Pair& pair, double cycles) {
  const Score most = cost_reached(scoring, pair, 1, cycles);
  return {most, most};
}

// `budget()` is asked only if wavefronts apply and are not forced.
template <class Budget>
std::optional<Path> try_wavefronts(const Aligner& aligner, const ScaledScoring& scoring,
                                   const Pair& pair, bool trace, Progress& progress,
                                   Budget budget) {
  const Options& options = aligner.options;
  const Costs& costs = scoring.costs;
  if (!costs.unit || !options.boundary.is_global()) return std::nullopt;
  if (options.force == Force::kWavefronts || options.force == Force::kHandOver) {
    const Score all_gaps = costs.gap_cost(pair.rows) + costs.gap_cost(pair.columns);
    const Score most = options.force == Force::kHandOver ? all_gaps / 16 : all_gaps;
    return aligner.level.wavefronts(scoring, options, pair, trace, {most, 0}, progress);
  }
  if (options.force != Force::kAuto) return std::nullopt;
  if (pair.rows == pair.columns && std::equal(pair.target, pair.target + pair.rows, pair.query))
    return identical(scoring, options, pair, progress);
  const WavefrontBudget allowed = budget();
  if (allowed.most_cost <
      std::max(costs.gap_cost(std::abs(pair.rows - pair.columns)), costs.mismatch))
    return std::nullopt;
  return aligner.level.wavefronts(scoring, options, pair, trace, allowed, progress);
}

// Anchors must be quicker than the band when they are found, and cost little beside it when not.
bool anchors_may_pay(const Aligner& aligner, const ScaledScoring& scoring, const Pair& pair) {
  const Options& options = aligner.options;
  if (options.force != Force::kAuto) return options.force == Force::kAnchors;
  const Index shortest = scoring.is_unit() ? kShortestAnchoredUnit : kShortestAnchored;
  const Index shorter = std::min(pair.rows, pair.columns);
  return shorter >= shortest && (pair.rows <= 2 * pair.columns || shorter >= 8 * shortest) &&
         kAnchorBytesPerRow * pair.rows <= options.max_memory;
}

std::optional<Path> try_anchors(const Aligner& aligner, const ScaledScoring& scoring,
                                const Pair& pair, bool trace, Progress& progress) {
  const auto budget = [&] {
    WavefrontBudget beside = budget_beside_tiles(aligner, scoring, pair, trace);
    const double cycles = kAnchorCyclesPerRow * static_cast<double>(pair.rows);
    beside.most_cost = std::min(beside.most_cost, cost_reached(scoring, pair, 1, cycles));
    return beside;
  };
  if (auto path = try_wavefronts(aligner, scoring, pair, trace, progress, budget)) return path;
  if (aligner.options.force == Force::kAuto && pair.columns <= kLongestSampled) {
    const Index sample = pair.columns / 8;
    Progress unreported;
    const std::optional<Index> edits = aligner.level.myers_bound(pair, sample, unreported);
    if (edits && *edits > sample / kLeastLettersPerEdit + 4) return std::nullopt;
  }
  return solve_between_anchors(aligner, pair, trace, progress);
}

std::optional<Path> try_stripes(const Aligner& aligner, const ScaledScoring& scoring,
                                const Pair& pair, const Plan& plan, bool trace,
                                Progress& progress) {
  if (progress.threads() > 2 && pair.rows * pair.columns > kCellsForThreads) return std::nullopt;
  if (scoring.pieces == 2) {
    // Stripes have one piece. That for short gaps will do if the answer beats every alignment with
    // a gap so long that the other piece costs no more.
    const auto [cheap_to_extend, cheap_to_open] = scoring.gaps;
    const Index long_gap = 1 + (cheap_to_extend.open - cheap_to_open.open - 1) /
                                   (cheap_to_open.extend - cheap_to_extend.extend);
    const Score rival = std::min(pair.rows, pair.columns) * std::max<Score>(scoring.best_pair, 0) -
                        scoring.gap_cost(long_gap);
    ScaledScoring short_gaps = scoring;
    short_gaps.pieces = 1, short_gaps.gaps[0] = cheap_to_open;
    auto path = try_stripes(aligner, short_gaps, pair, plan, trace, progress);
    return path && path->score > rival ? std::move(path) : std::nullopt;
  }
  for (int bits = plan.first_bits; bits <= plan.last_bits; bits *= 2) {
    auto path = aligner.level.stripes(scoring, aligner.options, pair, bits, trace, progress);
    if (!path || path->score != kOverflow) return path;
  }
  return std::nullopt;
}

// For a pair that has an alignment of so many edits.
std::optional<Path> try_squares(const Aligner& aligner, const ScaledScoring& scoring,
                                const Pair& pair, Index edits, bool trace, Progress& progress) {
  const Options& options = aligner.options;
  if (options.min_score != kRejected)
    edits = std::clamp<Index>(options.min_score / scoring.mismatch, 0, edits);
  const Index bytes = trace ? bytes_in_blocks(pair.rows, pair.columns, edits) : 0;
  const bool pays = options.force == Force::kAuto &&
                    edits <= (progress.threads() > 2 ? kEditsForThreads : kMostEditsInSquares) &&
                    bytes <= std::min(kMostBytesInSquares, options.max_memory);
  if ((!pays && options.force != Force::kMyersBlocks) || !pair.rows || !pair.columns)
    return std::nullopt;
  return aligner.level.myers_blocks(scoring, options, pair, edits, trace, progress);
}

// For unit costs in global mode. One word slides down the table: a short pair may then be done, and
// a long one learns its cost, which tells whether wavefronts, squares or tiles will be quickest.
std::optional<Path> try_sliding_word(const Aligner& aligner, const ScaledScoring& scoring,
                                     const Pair& pair, bool trace, Progress& progress) {
  const Options& options = aligner.options;
  const bool is_auto = options.force == Force::kAuto;
  const auto [shorter, longer] = std::minmax(pair.rows, pair.columns);
  const bool in_band =
      shorter > 0 && longer - shorter <= kMyersBand &&
      (is_auto ? pair.columns <= kLongestInWordBand : options.force == Force::kMyersBand);
  const bool goes_on =
      is_auto ? shorter > 0 && !words_apply(options, scoring, pair.rows, pair.columns, trace)
              : options.force == Force::kHandOver || options.force == Force::kMyersBlocks;
  if (!in_band && !goes_on) return std::nullopt;
  const auto sooner = [&] {
    return budget_of(scoring, pair, kShareOfShort * cycles_in_word_band(pair.columns));
  };
  if (auto path = try_wavefronts(aligner, scoring, pair, trace, progress, sooner)) return path;
  if (in_band) {
    auto path = aligner.level.myers_band(scoring, options, pair, trace, progress);
    if (path || !goes_on) return path;
  }

  const std::optional<Index> edits = aligner.level.myers_bound(pair, pair.columns, progress);
  if (!edits) {
    if (is_auto && shorter > kLongestInAllSquares) return std::nullopt;
    return try_squares(aligner, scoring, pair, longer, trace, progress);
  }
  if (is_auto && *edits <= budget_beside_tiles(aligner, scoring, pair, trace).most_cost &&
      *edits <= cost_reached(scoring, pair, kPruned,
                             cycles_in_blocks(aligner, pair.rows + pair.columns, *edits, trace))) {
    const auto enough = [&] { return WavefrontBudget{*edits, *edits, true}; };
    if (auto path = try_wavefronts(aligner, scoring, pair, trace, progress, enough)) return path;
  }
  if (auto path = try_squares(aligner, scoring, pair, *edits, trace, progress)) return path;
  return solve_in_tiles(aligner, scoring, pair, trace, progress, *edits * scoring.mismatch);
}

[[gnu::noinline]] Path weigh_and_solve(const Aligner& aligner, const ScaledScoring& scoring,
                                       const Pair& pair, bool trace, Progress& progress) {
  const Options& options = aligner.options;
  if (options.boundary.is_local() &&
      std::min(pair.rows, pair.columns) * std::max<Score>(scoring.best_pair, 0) <
          options.min_score) {
    return {};
  }
  if (anchors_may_pay(aligner, scoring, pair)) {
    if (auto path = try_anchors(aligner, scoring, pair, trace, progress)) return std::move(*path);
  }
  const bool slides = scoring.is_unit() && options.boundary.is_global();
  if (slides) {
    if (auto path = try_sliding_word(aligner, scoring, pair, trace, progress))
      return std::move(*path);
  }
  const Plan plan = plan_table(aligner, scoring, pair.rows, pair.columns, trace);
  // Where a short pair is too far apart for the sliding word, it is so for wavefronts too.
  if (!slides || pair.columns > kLongestInWordBand || options.force != Force::kAuto) {
    const auto budget = [&] {
      return plan.kernel == Plan::kTiles ? budget_beside_tiles(aligner, scoring, pair, trace)
                                         : budget_of(scoring, pair, kShareOfShort * plan.cycles);
    };
    if (auto path = try_wavefronts(aligner, scoring, pair, trace, progress, budget))
      return std::move(*path);
  }
  if (plan.kernel == Plan::kWords)
    return aligner.level.myers_words(scoring, options, pair, trace, progress);
  if (plan.kernel == Plan::kStripes) {
    if (auto path = try_stripes(aligner, scoring, pair, plan, trace, progress))
      return std::move(*path);
  }
  return solve_in_tiles(aligner, scoring, pair, trace, progress);
}

}  // namespace

Path solve(const Aligner& aligner, const Pair& pair, bool trace, Progress& progress) {
  const ScaledScoring& scoring = aligner.scorings.for_alphabet(pair.alphabet);
  // One word is done in less time than it takes to weigh the kernels.
  if (aligner.options.force == Force::kAuto &&
      std::max(pair.rows, pair.columns) <= kLettersPerWord &&
      words_apply(aligner.options, scoring, pair.rows, pair.columns, trace)) {
    return aligner.level.myers_words(scoring, aligner.options, pair, trace, progress);
  }
  return weigh_and_solve(aligner, scoring, pair, trace, progress);
}

std::optional<Path> solve_if_nearly_identical(const Aligner& aligner, const Pair& pair, bool trace,
                                              Progress& progress) {
  // A pair's share of a group in a narrow band.
  const double per_row = 3 + (trace ? 500. : 250.) / aligner.level.vector_bytes;
  const ScaledScoring& scoring = aligner.scorings.for_alphabet(pair.alphabet);
  return try_wavefronts(aligner, scoring, pair, trace, progress, [&] {
    return budget_of(scoring, pair,
                     kCyclesToStartWavefronts + per_row * static_cast<double>(pair.rows));
  });
}

double cycles_alone(const Aligner& aligner, const ScaledScoring& scoring, Index rows, Index columns,
                    bool trace) {
  return plan_table(aligner, scoring, rows, columns, trace).cycles;
}

double cycles_alone_in_band(const Aligner& aligner, const ScaledScoring& scoring, Index rows,
                            Index columns, Index diagonals, bool trace) {
  constexpr Index kWiderInTiles = 256;
  const double in_table =
      cycles_alone(aligner, scoring, rows, std::min(columns, diagonals + kWiderInTiles), trace);
  if (!scoring.is_unit() || !aligner.options.boundary.is_global()) return in_table;
  const bool in_word = diagonals <= kMyersBand && columns <= kLongestInWordBand;
  return std::min(in_table,
                  kCyclesToStartWavefronts + (1 + trace) * cycles_in_word_band(columns) +
                      (in_word ? 0 : cycles_in_blocks(aligner, rows + columns, diagonals, false)));
}

}  // namespace pairalign
