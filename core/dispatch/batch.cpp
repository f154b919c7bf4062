// For a batch, in order:
//
//   1. In global mode, the letters that a pair shares at its ends are set aside. That settles many.
//   2. Small wavefronts, then the shortcuts of one pair, try the rest while they beat lanes.
//   3. Lanes take the rest, sorted by size: local scores in 8 bits; then in the band that would
//      have done for most of the group before; then in the band that the first score proves.
//   4. Pairs that would hold up their group, or that lanes cannot take, go one by one.
#include "dispatch/batch.hpp"

#include <utility>

#include "dispatch/cycles.hpp"
#include "dispatch/general.hpp"
#include "dispatch/shared_ends.hpp"
#include "dispatch/small_wavefronts.hpp"
#include "runtime/radix_sort.hpp"

namespace pairalign {
namespace {

constexpr Index kMostTraceBytes = 16 << 20;
// Beyond the likely edits: the margin that is tried first, and that which a pair may come to need.
constexpr Index kFirstMargin = 3, kUsualMargin = 8;
constexpr Index kNarrowestBanded = 3 * kUsualMargin;
constexpr Index kSharedByChance = 3;  // Letters, at both ends together.

bool is_same(Letters a, Letters b) { return a.codes == b.codes && a.length == b.length; }

// The members of a group lie anywhere in the batch, and comparing starts at both ends.
constexpr std::size_t kPairsAhead = 3;
void prefetch(const Job& job) {
  for (const Letters letters : {job.target, job.query}) {
    if (letters.length <= 32) continue;  // Such short ones are in the cache already.
    for (Index at = 0; at < std::min<Index>(letters.length + 63, 2048); at += 64)
      fetch_early(letters.codes + at);
  }
}

// Whether the jobs come in long runs that have one side in common.
bool runs_share(const std::vector<Job>& jobs, Letters Job::* side) {
  constexpr std::size_t kLongRun = 32;  // Enough to fill the 16-bit lanes of any vector.
  std::size_t runs = 1;
  for (std::size_t k = 1; k < jobs.size(); ++k) runs += !is_same(jobs[k].*side, jobs[k - 1].*side);
  return jobs.size() >= kLongRun * runs;
}

// Lengths within a quarter of one another mostly share a class. It is below 256.
std::uint32_t size_class(Index length) {
  const int bits = 64 - __builtin_clzll(length | 4);
  return 4 * bits + static_cast<std::uint32_t>(length >> (bits - 3));
}

// A pair's margin is the number of diagonals on either side of those between its corners. An
// alignment within it is proven best, and so is its place among ties, if it scores strictly more
// than any path that leaves it could. Such a path goes margin + 1 diagonals out. Each of them costs
// it one pair, and in global mode two gap letters, one out and one back.
class BandProof {
 public:
  BandProof(const ScaledScoring& scoring, bool local)
      : gap_(local ? Gap{} : cheapest_line(scoring)),
        pair_(std::max(scoring.best_pair, -2 * gap_.extend)),
        step_(pair_ + 2 * gap_.extend) {}

  // What a path loses for each diagonal that it goes out.
  Score step() const { return step_; }

  Score least_proven(const Job& job, Index margin) const {
    return margin >= shorter(job) ? kRejected : upper_bound(job) - (margin + 1) * step_ + 1;
  }

  Index margin_for(const Job& job, Score score) const {
    const auto spare = static_cast<double>(upper_bound(job) - score);
    const auto step = static_cast<double>(step_);
    if (spare < 0) return 0;
    return spare >= step * static_cast<double>(shorter(job)) ? shorter(job)
                                                             : static_cast<Index>(spare / step);
  }

 private:
  // No gap costs less than this one piece would charge.
  static Gap cheapest_line(const ScaledScoring& scoring) {
    return {scoring.gap_cost(1) - scoring.gaps[0].extend, scoring.gaps[0].extend};
  }
  static Index shorter(const Job& job) { return std::min(job.target.length, job.query.length); }
  // Before those diagonals are charged: every pair is the best, the difference in length is a gap,
  // and a path that leaves the band opens both a deletion and an insertion.
  Score upper_bound(const Job& job) const {
    return shorter(job) * pair_ - 2 * gap_.open -
           std::abs(job.target.length - job.query.length) * gap_.extend;
  }

  const Gap gap_;
  // `pair_` is never less than two gap letters, so that going further out never gains.
  const Score pair_, step_;
};

// Each failure of a fast path doubles the number of pairs that skip it, and each success halves it.
class Backoff {
 public:
  template <class Try>
  bool operator()(Try fast_path) {
    if (to_skip_ > 0) return --to_skip_, false;
    const bool success = fast_path();
    to_skip_ = success ? 0 : next_;
    next_ = success ? next_ / 2 : 2 * next_ + 1;
    return success;
  }

 private:
  std::size_t next_ = 0, to_skip_ = 0;
};

class Batch {
  using Queue = std::vector<std::uint32_t>;
  enum class Round { kBytes, kGuessedBand, kProvenBand, kFull };

  // The size of a group, and the diagonals that it fills.
  struct Shape {
    Index rows = 0, columns = 0, lowest = 0, highest = 0;
    Index width() const { return std::min(columns, highest - lowest + 1); }
    Extent extent() const { return {rows, columns, highest - lowest + 1}; }
  };

 public:
  Batch(const Aligner& aligner, std::vector<Job> jobs, int alphabet, bool trace, Progress& progress)
      : aligner_(aligner),
        scoring_(aligner.scorings.for_alphabet(alphabet)),
        options_(aligner.options),
        jobs_(std::move(jobs)),
        paths_(jobs_.size()),
        ends_(jobs_.size()),
        lanes_(aligner.level.vector_bytes / 2),
        trace_(trace),
        local_(options_.boundary.starts_anywhere),
        forced_(is_one_of({Force::kLanes, Force::kLaneBand, Force::kMyersLanes, Force::kSharedEnds,
                           Force::kSmallWavefronts})),
        unit_(scoring_.is_unit() && !local_ && !is_one_of({Force::kLanes, Force::kLaneBand})),
        by_query_(scoring_.has_matrix() && runs_share(jobs_, &Job::query)),
        trims_(is_one_of({Force::kAuto, Force::kSharedEnds, Force::kSmallWavefronts}) &&
               can_trim(scoring_, options_)),
        tries_small_(trims_ && trimming_keeps_ties(options_, trace) &&
                     options_.force != Force::kSharedEnds),
        proof_(scoring_, local_),
        margin_per_edit_(local_ || scoring_.has_matrix()
                             ? 1
                             : std::clamp<Index>(
                                   scoring_.gap_cost(1) / std::max<Score>(proof_.step(), 1), 1, 4)),
        cycles_(aligner, scoring_, trace),
        progress_(progress) {
    group_.alphabet = alphabet;
  }

  std::vector<Path> run() {
    Queue queue = choose_for_lanes();
    sort(queue);
    if (!forced_) spare_last_group(queue);
    if (small_) progress_.add_cells("small wavefronts", small_->cells_filled());
    // Each round hands on the pairs that it could not settle.
    if (options_.boundary.is_local() && !trace_ && suits_bytes(scoring_))
      queue = run_round(queue, Round::kBytes);
    if ((local_ || options_.boundary.is_global()) && options_.force != Force::kLanes) {
      queue = run_round(run_round(queue, Round::kGuessedBand), Round::kProvenBand);
    } else {
      queue = run_round(queue, Round::kFull);
    }
    for (const auto k : queue) run_alone(k);
    return std::move(paths_);
  }

 private:
  bool is_one_of(std::initializer_list<Force> forces) const {
    return std::find(forces.begin(), forces.end(), options_.force) != forces.end();
  }

  Index longest_in_lanes() const {
    if ((!forced_ && options_.force != Force::kAuto) || !lanes_take(options_.boundary)) return 0;
    if (unit_) return kLongestInMyersLanes;
    if (!suits_lanes(scoring_, group_.alphabet)) return 0;
    // Outside local mode, a stored score rises by this much for each pair, and must fit 16 bits.
    const Score rise = std::max<Score>(scoring_.best_pair, 0) + 2 * scoring_.gaps[0].extend;
    // A band may hold no way round the worst pairs.
    const Score per_pair = std::max(rise, options_.boundary.is_global() ? -scoring_.worst_pair : 0);
    if (local_ || per_pair == 0) return kLongestInLanes;
    // Rows are filled four at a time, so the last ones may be padding, which stores more too.
    return std::min(kLongestInLanes, (32766 - 4 * scoring_.largest_step()) / per_pair);
  }

  // Settles the other pairs.
  Queue choose_for_lanes() {
    const bool keeps_ties = trimming_keeps_ties(options_, trace_);
    // The middle of a pair would need a min_score of its own.
    const bool aligns_middles =
        keeps_ties && (scoring_.match == 0 || options_.min_score == kRejected);
    const Index longest = longest_in_lanes();
    Queue queue;
    queue.reserve(jobs_.size());
    for (std::uint32_t k = 0; k < jobs_.size(); ++k) {
      Job& job = jobs_[k];
      if (trims_ && k + kPairsAhead < jobs_.size()) prefetch(jobs_[k + kPairsAhead]);
      bool settled = false;
      const auto shares_ends = [&] {
        Job middle = job;
        const SharedEnds ends = trim(middle.target, middle.query);
        shared_letters_ += ends.before + ends.after, ++trimmed_;
        if (!trace_ && middle.target.length + middle.query.length == 0) {
          paths_[k].score = scoring_.match * job.target.length;
          return settled = true;
        }
        settled = WholePath(scoring_, middle.target, middle.query, ends, trace_, paths_[k])
                      .settle(keeps_ties);
        if (!settled && aligns_middles) job = middle, ends_[k] = ends;
        return settled || forced_ || ends.before + ends.after > kSharedByChance;
      };
      const auto small = [&] { return by_small_wavefronts(k, share_of_lanes(k)); };
      if (trims_ && ends_backoff_(shares_ends)) {
        if (settled) {
          if (paths_[k].score < options_.min_score) paths_[k] = {};
          continue;
        }
        if (forced_ ? by_small_wavefronts(k, 0) : small_backoff_(small)) continue;
      }
      const auto [shorter, longer] = std::minmax(job.target.length, job.query.length);
      if (shorter == 0 || longer > longest) {
        run_alone(k);
      } else if (forced_ || jobs_.size() < lanes_ ||
                 !backoff_([&] { return by_shortcuts(k, share_of_lanes(k)); })) {
        queue.push_back(k);
      }
    }
    if (shared_letters_) progress_.add_cells("shared ends", shared_letters_);
    return queue;
  }

  // Takes a pair whose path is final, but for its shared ends.
  void finish(std::uint32_t k) {
    Path& path = paths_[k];
    if (path.score == kRejected || path.score < options_.min_score) {
      path = {};
    } else if (const SharedEnds ends = ends_[k]; ends.before + ends.after > 0) {
      WholePath(scoring_, jobs_[k].target, jobs_[k].query, ends, trace_, path).extend();
      for (Letters* middle : {&jobs_[k].target, &jobs_[k].query})
        *middle = {middle->codes - ends.before, middle->length + ends.before + ends.after};
    }
  }

  // What a similar pair would fill, and take of its group's time.
  Extent first_band(std::uint32_t k) const {
    const Index rows = jobs_[k].target.length, columns = jobs_[k].query.length;
    const bool has_band = local_ || options_.boundary.is_global();
    return {rows, columns,
            has_band ? std::abs(rows - columns) + 2 * likely_margin(columns, kUsualMargin)
                     : rows + columns};
  }
  double share_of_lanes(std::uint32_t k) const {
    return (trims_ ? kBandedGroups : 1) * cycles_.in_lanes(first_band(k));
  }
  // For pairs 5% apart, or nearer if their shared ends say so: each ends at an edit.
  Index likely_edits(Index columns) const {
    return columns * (trimmed_ + 2) / std::max(32 * (trimmed_ + 2), shared_letters_ + 64);
  }
  Index likely_margin(Index columns, Index spare) const {
    return (spare + likely_edits(columns)) * margin_per_edit_;
  }

  bool by_small_wavefronts(std::uint32_t k, double stake) {
    if (!tries_small_ ||
        (!forced_ && likely_edits(jobs_[k].query.length) > SmallWavefronts::kMostReach))
      return false;
    if (!small_) small_ = std::make_unique<SmallWavefronts>(scoring_, options_);
    const auto [target, query] = jobs_[k];
    const Score most_cost = forced_ ? SmallWavefronts::kMostCost
                                    : cycles_.cost_reached(Kernel::kSmallWavefronts,
                                                           {target.length, query.length}, stake);
    return small_->solve(target, query, most_cost, trace_, paths_[k]) && (finish(k), true);
  }

  bool by_shortcuts(std::uint32_t k, double stake) {
    const Pair pair(jobs_[k].target, jobs_[k].query, options_);
    auto path = solve_within(stake, aligner_, pair, trace_, progress_);
    if (path) paths_[k] = std::move(*path), finish(k);
    return path.has_value();
  }

  // A group takes as long as its largest pair needs, however few its members, so those of the last
  // may stake more.
  void spare_last_group(Queue& queue) {
    auto left = static_cast<double>(queue.size() % lanes_);
    const auto is_spared = [&](std::uint32_t k) {
      const double stake = share_of_lanes(k) * static_cast<double>(lanes_) / left;
      if (by_small_wavefronts(k, stake)) return true;
      if (cycles_alone_in_band(aligner_, scoring_, first_band(k), trace_) > stake)
        return by_shortcuts(k, stake);
      return run_alone(k), true;
    };
    // Once two have stayed, the group will run in any case.
    auto kept = queue.end() - queue.size() % lanes_, next = kept;
    for (const auto first = kept; next != queue.end() && kept - first < 2; ++next) {
      if (is_spared(*next)) {
        --left;
      } else {
        *kept++ = *next;
      }
    }
    queue.erase(kept, next);
  }

  // Largest first, with like sizes together.
  void sort(Queue& queue) const {
    std::vector<Ranked> ranked(queue.size());
    std::transform(queue.begin(), queue.end(), ranked.begin(), [&](std::uint32_t k) {
      const Index rows = jobs_[k].target.length, columns = jobs_[k].query.length;
      if (by_query_) return Ranked{static_cast<std::uint32_t>(rows), k};
      return Ranked{size_class(rows) << 16 | static_cast<std::uint32_t>(columns), k};
    });
    for (Ranked *first = ranked.data(), *end = first + ranked.size(); first != end;) {
      Ranked* const last = !by_query_ ? end : std::find_if(first, end, [&](Ranked item) {
        return !is_same(jobs_[item.index].query, jobs_[first->index].query);
      });
      sort_by_rank(std::exchange(first, last), last);
    }
    std::transform(ranked.begin(), ranked.end(), queue.begin(),
                   [](Ranked item) { return item.index; });
  }

  void run_alone(std::uint32_t k) {
    paths_[k] = solve(aligner_, Pair(jobs_[k].target, jobs_[k].query, options_), trace_, progress_);
    finish(k);
  }

  Index margin_for(std::uint32_t k) const {
    return proof_.margin_for(jobs_[k], std::max(paths_[k].score, options_.min_score));
  }

  Queue run_round(const Queue& queue, Round round) {
    Queue unsettled;
    const std::size_t lanes = lanes_ << (round == Round::kBytes);
    std::size_t tried = 0;
    for (std::size_t next = 0; next < queue.size();) {
      // Where 8 bits mostly overflow, stop trying them.
      if (round == Round::kBytes && 2 * unsettled.size() > tried + lanes / 2) {
        unsettled.insert(unsettled.end(), queue.begin() + next, queue.end());
        break;
      }
      const std::uint32_t* members = &queue[next];
      std::size_t count = std::min(lanes, queue.size() - next);
      if (by_query_) {
        count = std::find_if(members, members + count,
                             [&](std::uint32_t k) {
                               return !is_same(jobs_[k].query, jobs_[*members].query);
                             }) -
                members;
      }
      for (std::size_t k = next + count; k < std::min(next + 2 * count, queue.size()); ++k)
        fetch_early(&jobs_[queue[k]]), fetch_early(&paths_[queue[k]]);
      const Shape shape = shape_of(members, count, round);
      if (const std::size_t alone = better_alone(members, count, shape)) {
        std::for_each(members, members + alone, [&](std::uint32_t k) { run_alone(k); });
        count = alone;
      } else {
        run_group(members, count, shape, round, unsettled);
        tried += count;
      }
      if (round == Round::kGuessedBand && shape.columns > kNarrowestBanded)
        learn_margin(members, count);
      next += count;
    }
    return unsettled;
  }

  Shape shape_of(const std::uint32_t* members, std::size_t count, Round round) const {
    constexpr Index kForcedMargin = 2;
    const Index guess = forced_       ? kForcedMargin
                        : margin_ < 0 ? likely_margin(jobs_[*members].query.length, kFirstMargin)
                                      : margin_;
    Shape shape;
    for (const std::uint32_t* k = members; k != members + count; ++k) {
      const Index rows = jobs_[*k].target.length, columns = jobs_[*k].query.length;
      const Index margin = round == Round::kProvenBand ? margin_for(*k) : guess;
      shape.rows = std::max(shape.rows, rows), shape.columns = std::max(shape.columns, columns);
      shape.lowest = std::min(shape.lowest, std::min<Index>(columns - rows, 0) - margin);
      shape.highest = std::max(shape.highest, std::max<Index>(columns - rows, 0) + margin);
    }
    // A guess must save enough to pay for the pairs that it fails.
    const bool guesses =
        round == Round::kGuessedBand &&
        (forced_ || (shape.columns > kNarrowestBanded && 4 * shape.width() < 3 * shape.columns));
    if (!guesses && round != Round::kProvenBand)
      shape.lowest = -shape.rows, shape.highest = shape.columns;
    return shape;
  }

  // The words that each column fills under unit costs.
  static Index words_of(Shape shape) {
    return std::min(shape.rows - 1, shape.highest - shape.lowest + kRowsPerLaneWord) /
               kRowsPerLaneWord +
           1;
  }

  // Two bits a cell under unit costs, and otherwise four, or with two gap pieces ten.
  Index trace_bytes(Shape shape) const {
    const int bytes = aligner_.level.vector_bytes;
    return unit_ ? shape.columns * words_of(shape) * 2 * bytes
                 : shape.rows * shape.width() * std::max(bytes / 8, 4) * (3 * scoring_.pieces - 1);
  }

  double cycles_for(Shape shape) const { return cycles_(cycles_.lanes(by_query_), shape.extent()); }

  // How many of the first, and largest, jobs would cost the others more than they save.
  std::size_t better_alone(const std::uint32_t* members, std::size_t count, Shape shape) const {
    const auto fits = [&](Shape tried) {
      return !trace_ || trace_bytes(tried) <= std::min(kMostTraceBytes, options_.max_memory);
    };
    if (forced_) return !fits(shape);
    const auto alone_takes = [&](const Job& job) {
      return cycles_alone_in_band(
          aligner_, scoring_, {job.target.length, job.query.length, shape.highest - shape.lowest},
          trace_);
    };
    const double all = cycles_for(shape);
    const Job& last = jobs_[members[count - 1]];
    const double at_least = static_cast<double>(count) * alone_takes(last);
    const bool are_alike =
        2 * shape.rows * shape.columns < 3 * last.target.length * last.query.length;
    if (fits(shape) && (are_alike || 2 * all < at_least)) return all < at_least ? 0 : count;
    Shape rest{0, 0, shape.lowest, shape.highest};
    double best = 0;  // For the jobs from k on, the least time that is left.
    std::size_t alone = count;
    for (std::size_t k = count; k-- > 0;) {
      const Job& job = jobs_[members[k]];
      rest.rows = std::max(rest.rows, job.target.length);
      rest.columns = std::max(rest.columns, job.query.length);
      best += alone_takes(job);
      if (const double together = cycles_for(rest); together < best && fits(rest))
        best = together, alone = k;
    }
    return alone;
  }

  void run_group(const std::uint32_t* members, std::size_t count, Shape shape, Round round,
                 Queue& unsettled) {
    group_.count = static_cast<int>(count);
    group_.same_query = true;
    group_.lowest = shape.lowest, group_.highest = shape.highest;
    for (std::size_t lane = 0; lane < count; ++lane) {
      const Job& job = jobs_[members[lane]];
      group_.targets[lane] = job.target, group_.queries[lane] = job.query;
      group_.paths[lane] = &paths_[members[lane]];
      prefetch(job);
      group_.same_query &= is_same(job.query, group_.queries[0]);
      const Index excess = job.query.length - job.target.length;
      const Index margin = std::min(std::min<Index>(excess, 0) - shape.lowest,
                                    shape.highest - std::max<Index>(excess, 0));
      group_.least_traced[lane] = std::max(proof_.least_proven(job, margin), options_.min_score);
    }
    if (options_.backwards) reverse_group();
    if (unit_) {
      aligner_.level.myers_lanes(scoring_, options_, group_, trace_, scratch_, progress_);
    } else {
      const int bits = round == Round::kBytes ? 8 : 16;
      aligner_.level.lanes(scoring_, options_, group_, bits, trace_, scratch_, progress_);
    }
    // A band that would prove min_score also proves that a pair falls short of it.
    for (std::size_t lane = 0; lane < count; ++lane) {
      const Score score = paths_[members[lane]].score;
      if (score == kOverflow && round != Round::kBytes) {
        run_alone(members[lane]);
      } else if (score == kOverflow ||
                 std::max(score, options_.min_score) < group_.least_traced[lane]) {
        unsettled.push_back(members[lane]);
      } else {
        finish(members[lane]);
      }
    }
  }

  void reverse_group() {
    Index letters = 0;
    for (int lane = 0; lane < group_.count; ++lane)
      letters += group_.targets[lane].length + group_.queries[lane].length;
    reversed_.reserve(kWidestVector + letters);
    Code* next = reversed_.data() + kWidestVector;  // The traceback reads into this margin.
    for (int lane = 0; lane < group_.count; ++lane) {
      for (Letters* sequence : {&group_.targets[lane], &group_.queries[lane]}) {
        const Code* original = std::exchange(sequence->codes, next);
        next = std::reverse_copy(original, original + sequence->length, next);
      }
    }
  }

  // The next group gets the band that would have proven nine in ten of these pairs.
  void learn_margin(const std::uint32_t* members, std::size_t count) {
    Index margins[kWidestVector];
    std::transform(members, members + count, margins, [&](auto k) { return margin_for(k); });
    Index* const most = margins + 9 * count / 10;
    std::nth_element(margins, most, margins + count);
    // A few pairs say little.
    margin_ = std::max(*most + *most / 8 + 1, count < 8 ? margin_ - margin_ / 8 : 0);
  }

  const Aligner& aligner_;
  const ScaledScoring& scoring_;
  const Options& options_;
  std::vector<Job> jobs_;
  std::vector<Path> paths_;
  std::vector<SharedEnds> ends_;
  const std::size_t lanes_;  // Of 16 bits.
  const bool trace_, local_, forced_, unit_, by_query_, trims_, tries_small_;
  const BandProof proof_;
  const Index margin_per_edit_;
  const Cycles cycles_;
  Progress& progress_;
  LaneGroup group_;
  LaneScratch scratch_;
  Buffer<Code> reversed_;
  std::unique_ptr<SmallWavefronts> small_;
  Backoff ends_backoff_, small_backoff_, backoff_;
  Index trimmed_ = 0, shared_letters_ = 0;
  Index margin_ = -1;  // Not known yet.
};

}  // namespace

int alphabet_of(const std::vector<Job>& jobs) {
  int alphabet = 1;
  for (const auto side : {&Job::target, &Job::query}) {
    for (std::size_t k = 0; k < jobs.size(); ++k) {
      if (k == 0 || !is_same(jobs[k].*side, jobs[k - 1].*side))
        alphabet = std::max(alphabet, (jobs[k].*side).alphabet());
    }
  }
  return alphabet;
}

Aligner forwards(const Aligner& aligner) {
  Aligner other = aligner;
  if (aligner.options.backwards) other.options.boundary = aligner.options.boundary.mirrored();
  other.options.backwards = other.options.gap_first = false;
  return other;
}

Aligner exchanged(const Aligner& aligner) {
  Aligner other = aligner;
  other.options.boundary = aligner.options.boundary.transposed();
  other.scorings = Scorings(transposed(aligner.scorings.whole()));
  return other;
}

std::vector<Path> solve_batch(const Aligner& aligner, std::vector<Job> jobs, int alphabet,
                              bool trace, Progress& progress) {
  aligner.scorings.check(alphabet);
  if (aligner.scorings.whole().is_general(alphabet))
    return solve_general(aligner, std::move(jobs), alphabet, trace, progress);
  const bool may_turn = !trace && !aligner.scorings.whole().is_profile();
  if (may_turn && aligner.options.backwards)
    return solve_batch(forwards(aligner), std::move(jobs), alphabet, trace, progress);
  // A matrix is quickest with the query in common.
  if (may_turn && aligner.scorings.for_alphabet(alphabet).has_matrix() &&
      runs_share(jobs, &Job::target)) {
    for (Job& job : jobs) std::swap(job.target, job.query);
    return Batch(exchanged(aligner), std::move(jobs), alphabet, trace, progress).run();
  }
  return Batch(aligner, std::move(jobs), alphabet, trace, progress).run();
}

}  // namespace pairalign
