#include "dispatch/batch.hpp"

#include <functional>
#include <utility>

namespace pairalign {
namespace {

constexpr Index kMostTraceBytes = 16 << 20;
constexpr Index kLongestInLanes = 30000;  // Positions must fit a 16-bit lane.
// Outside local mode, a longer pair is quicker alone, in cells half as wide.
constexpr Index kLargestUnprunedTable = 1 << 19;

bool is_same(Letters a, Letters b) { return a.codes == b.codes && a.length == b.length; }

// Whether the jobs come in long runs that have one side in common.
bool runs_share(const std::vector<Job>& jobs, Letters Job::* side) {
  std::size_t runs = 1;
  for (std::size_t k = 1; k < jobs.size(); ++k) runs += !is_same(jobs[k].*side, jobs[k - 1].*side);
  return jobs.size() >= 8 * runs;
}

// Lengths within a quarter of one another mostly share a class.
int size_class(Index length) {
  const int bits = 64 - __builtin_clzll(length | 4);
  return 4 * bits + static_cast<int>(length >> (bits - 3));
}

// An alignment that stays on diagonals `lowest` to `highest` is proven best, and so is its place
// among ties, if it scores strictly more than any that leaves them could.
bool is_proven(const ScaledScoring& scoring, bool local, const Job& job, Score score, Index lowest,
               Index highest) {
  if (local) {
    // A path through a diagonal has at most as many pairs as that diagonal has cells.
    const Index longest = std::max(job.query.length - highest, job.target.length + lowest) - 1;
    return longest < 0 || score > longest * std::max<Score>(scoring.best_pair, 0);
  }
  const Score pair = std::max(scoring.best_pair, -2 * scoring.gaps[0].extend);
  const Index rows = job.target.length, excess = job.query.length - rows;
  const auto beats = [&](Index insertions) {
    const Index deletions = insertions - excess;
    return deletions > rows || score > (rows - deletions) * pair - scoring.gap_cost(insertions) -
                                           scoring.gap_cost(deletions);
  };
  return beats(highest + 1) && beats(1 - lowest + excess);
}

class Batch {
  using Queue = std::vector<std::uint32_t>;

 public:
  Batch(const Aligner& aligner, const std::vector<Job>& jobs, int alphabet, bool trace,
        Progress& progress)
      : aligner_(aligner),
        scoring_(aligner.scorings.for_alphabet(alphabet)),
        options_(aligner.options),
        jobs_(jobs),
        paths_(jobs.size()),
        trace_(trace),
        forced_(options_.force == Force::kLanes || options_.force == Force::kLaneBand),
        by_query_(scoring_.has_matrix() && runs_share(jobs, &Job::query)),
        progress_(progress) {
    group_.alphabet = alphabet;
  }

  std::vector<Path> run() {
    Queue queue;
    for (std::uint32_t k = 0; k < jobs_.size(); ++k)
      suits_lanes(jobs_[k]) ? queue.push_back(k) : run_alone(k);
    if (!forced_ && !options_.boundary.is_local() && options_.boundary.free_ends.none() &&
        scoring_.costs.unit)
      queue = settle_nearly_identical(queue);
    sort(queue);

    // Each round hands on the pairs that it could not settle.
    if (options_.boundary.is_local() && !trace_ && 3 * scoring_.largest_step() < 128)
      queue = run_round(queue, 8, false);
    if (options_.boundary.free_ends.none() && options_.force != Force::kLanes)
      queue = run_round(queue, 16, true);
    for (const auto k : run_round(queue, 16, false)) run_alone(k);
    for (Path& path : paths_) {
      if (path.score < options_.min_score) path = {};
    }
    return std::move(paths_);
  }

 private:
  bool suits_lanes(const Job& job) const {
    const Index rows = job.target.length, columns = job.query.length;
    const Score step = scoring_.largest_step();
    if (!forced_ && options_.force != Force::kAuto) return false;
    if (!options_.boundary.is_plain() || scoring_.is_profile()) return false;
    if (scoring_.pieces > 1 || step > 4000 || !rows || !columns ||
        std::max(rows, columns) > kLongestInLanes)
      return false;
    if (scoring_.has_matrix() && (group_.alphabet > kLaneAlphabet || scoring_.best_pair > 127 ||
                                  scoring_.worst_pair < -128)) {
      return false;
    }
    if (trace_ && !trace_fits(rows, columns)) return false;
    if (options_.boundary.is_local()) return true;
    const Score per_pair = std::max<Score>(scoring_.best_pair, 0) + 2 * scoring_.gaps[0].extend;
    return std::max(rows, columns) * per_pair + 4 * step < 32767 &&
           (forced_ || rows * columns <= kLargestUnprunedTable);
  }

  // Each failure doubles the number of pairs that go straight to the lanes, and each success halves
  // it.
  Queue settle_nearly_identical(const Queue& queue) {
    Queue unsettled;
    std::size_t backoff = 0, skip = 0;
    for (const auto k : queue) {
      if (skip > 0) {
        --skip;
      } else if (auto path = solve_if_nearly_identical(
                     aligner_, Pair(jobs_[k].target, jobs_[k].query, options_), trace_,
                     progress_)) {
        paths_[k] = std::move(*path);
        backoff /= 2;
        continue;
      } else {
        skip = backoff;
        backoff = 2 * backoff + 1;
      }
      unsettled.push_back(k);
    }
    return unsettled;
  }

  // Largest first, with like sizes together.
  void sort(Queue& queue) const {
    std::vector<std::uint64_t> keys;
    keys.reserve(queue.size());
    for (const std::uint64_t k : queue) {
      const Job& job = jobs_[k];
      const Index rank =
          by_query_ ? job.target.length : size_class(job.target.length) << 16 | job.query.length;
      keys.push_back(static_cast<std::uint64_t>(rank) << 32 | k);
    }
    for (auto first = keys.begin(); first != keys.end();) {
      const auto query = [&](std::uint64_t key) {
        return jobs_[static_cast<std::uint32_t>(key)].query;
      };
      const auto last = !by_query_ ? keys.end() : std::find_if(first, keys.end(), [&](auto key) {
        return !is_same(query(key), query(*first));
      });
      std::sort(first, last, std::greater<>());
      first = last;
    }
    std::transform(keys.begin(), keys.end(), queue.begin(),
                   [](auto key) { return static_cast<std::uint32_t>(key); });
  }

  // Four bits a cell in each 16-bit lane.
  bool trace_fits(Index rows, Index columns) const {
    return rows * columns * std::max(aligner_.level.vector_bytes / 4, 8) <=
           std::min(kMostTraceBytes, options_.max_memory);
  }

  void run_alone(std::uint32_t k) {
    paths_[k] = solve(aligner_, Pair(jobs_[k].target, jobs_[k].query, options_), trace_, progress_);
  }

  Queue run_round(const Queue& queue, int bits, bool banded) {
    Queue unsettled;
    const std::size_t lanes = aligner_.level.vector_bytes * 8 / bits;
    std::size_t tried = 0;
    for (std::size_t next = 0; next < queue.size();) {
      // Where 8 bits mostly overflow, stop trying them.
      if (bits == 8 && 2 * unsettled.size() > tried + lanes) {
        unsettled.insert(unsettled.end(), queue.begin() + next, queue.end());
        break;
      }
      const std::size_t count = gather(&queue[next], std::min(lanes, queue.size() - next));
      if (const std::size_t alone = better_alone(&queue[next], count)) {
        for (std::size_t k = 0; k < alone; ++k) run_alone(queue[next++]);
        continue;
      }
      run_group(&queue[next], count, bits, banded, unsettled);
      next += count, tried += count;
    }
    return unsettled;
  }

  // How many of these jobs can share a vector.
  std::size_t gather(const std::uint32_t* members, std::size_t most) const {
    Index rows = 0, columns = 0;
    for (std::size_t k = 0; k < most; ++k) {
      const Job& job = jobs_[members[k]];
      rows = std::max(rows, job.target.length), columns = std::max(columns, job.query.length);
      if (by_query_ && !is_same(job.query, jobs_[members[0]].query)) return k;
      if (trace_ && !trace_fits(rows, columns)) return k;
    }
    return most;
  }

  // How many of the first, and largest, jobs would cost the others more than they save.
  std::size_t better_alone(const std::uint32_t* members, std::size_t count) const {
    if (forced_) return 0;
    Index rows = 0, columns = 0;
    double best = 0;  // For the jobs from k on, the least time that is left.
    std::size_t alone = count;
    for (std::size_t k = count; k-- > 0;) {
      const Job& job = jobs_[members[k]];
      rows = std::max(rows, job.target.length), columns = std::max(columns, job.query.length);
      best += cycles_alone(aligner_, scoring_, job.target.length, job.query.length, trace_);
      const double together = cycles_in_lanes(aligner_, scoring_, rows, columns, trace_, by_query_);
      if (together < best) best = together, alone = k;
    }
    return alone;
  }

  void run_group(const std::uint32_t* members, std::size_t count, int bits, bool banded,
                 Queue& unsettled) {
    group_.count = static_cast<int>(count);
    group_.same_query = true;
    Index lowest = 0, highest = 0, columns = 0;
    for (std::size_t lane = 0; lane < count; ++lane) {
      const Job& job = jobs_[members[lane]];
      group_.targets[lane] = job.target, group_.queries[lane] = job.query;
      group_.paths[lane] = &paths_[members[lane]];
      group_.same_query &= is_same(job.query, group_.queries[0]);
      lowest = std::min(lowest, job.query.length - job.target.length);
      highest = std::max(highest, job.query.length - job.target.length);
      columns = std::max(columns, job.query.length);
    }
    const bool narrow =
        banded && (forced_ || 4 * (highest - lowest + 2 * band_margin_) < 3 * columns);
    const Index band_margin = !narrow ? 2 * kLongestInLanes : forced_ ? 2 : band_margin_;
    group_.lowest = lowest - band_margin, group_.highest = highest + band_margin;
    if (options_.backwards) reverse_group();
    aligner_.level.lanes(scoring_, options_, group_, bits, trace_, scratch_, progress_);
    for (std::size_t lane = 0; lane < count; ++lane) {
      const Score score = paths_[members[lane]].score;
      if (score == kOverflow ||
          (narrow && !is_proven(scoring_, options_.boundary.is_local(), jobs_[members[lane]], score,
                                group_.lowest, group_.highest))) {
        unsettled.push_back(members[lane]);
      }
    }
    if (banded) learn_band_margin(members, count, lowest, highest);
  }

  void reverse_group() {
    Index letters = 0;
    for (int lane = 0; lane < group_.count; ++lane)
      letters += group_.targets[lane].length + group_.queries[lane].length;
    reversed_.reserve(letters);
    Code* next = reversed_.data();
    for (int lane = 0; lane < group_.count; ++lane) {
      for (Letters* sequence : {&group_.targets[lane], &group_.queries[lane]}) {
        const Code* original = std::exchange(sequence->codes, next);
        next = std::reverse_copy(original, original + sequence->length, next);
      }
    }
  }

  // The next group gets the band that would have proven nine in ten of this one.
  void learn_band_margin(const std::uint32_t* members, std::size_t count, Index lowest,
                         Index highest) {
    Index too_small = -1, enough = std::min<Index>(jobs_[members[0]].query.length, kLongestInLanes);
    while (enough - too_small > 1) {
      const Index band_margin = (too_small + enough) / 2;
      const auto proven = std::count_if(members, members + count, [&](std::uint32_t k) {
        return is_proven(scoring_, options_.boundary.is_local(), jobs_[k], paths_[k].score,
                         lowest - band_margin, highest + band_margin);
      });
      (10 * static_cast<std::size_t>(proven) >= 9 * count ? enough : too_small) = band_margin;
    }
    band_margin_ = enough + 2;
  }

  const Aligner& aligner_;
  const ScaledScoring& scoring_;
  const Options& options_;
  const std::vector<Job>& jobs_;
  std::vector<Path> paths_;
  const bool trace_, forced_, by_query_;
  Progress& progress_;
  LaneGroup group_;
  LaneScratch scratch_;
  Buffer<Code> reversed_;
  Index band_margin_ = kLongestInLanes;  // Diagonals on either side of those that the ends need.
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

std::vector<Path> solve_batch(const Aligner& aligner, std::vector<Job> jobs, int alphabet,
                              bool trace, Progress& progress) {
  aligner.scorings.check(alphabet);
  Aligner used = aligner;
  // A matrix is quickest with the query in common, and a score is the same either way round.
  if (!trace && aligner.scorings.for_alphabet(alphabet).has_matrix() &&
      !aligner.scorings.whole().is_profile() && runs_share(jobs, &Job::target)) {
    used.options.boundary = aligner.options.boundary.transposed();
    used.scorings = Scorings(transposed(aligner.scorings.whole()));
    for (Job& job : jobs) std::swap(job.target, job.query);
  }
  return Batch(used, jobs, alphabet, trace, progress).run();
}

void score_grid(const Aligner& aligner, const std::vector<Letters>& targets,
                const std::vector<Letters>& queries, int alphabet, Score* scores, Index stride,
                Progress& progress) {
  // Lanes run fastest on one sequence against many others.
  const bool by_query = targets.size() >= queries.size();
  std::vector<Job> jobs(targets.size() * queries.size());
  const auto place = [&](std::size_t t, std::size_t q) {
    return by_query ? q * targets.size() + t : t * queries.size() + q;
  };
  for (std::size_t t = 0; t < targets.size(); ++t) {
    for (std::size_t q = 0; q < queries.size(); ++q) jobs[place(t, q)] = {targets[t], queries[q]};
  }
  const auto paths = solve_batch(aligner, std::move(jobs), alphabet, false, progress);
  for (std::size_t t = 0; t < targets.size(); ++t) {
    for (std::size_t q = 0; q < queries.size(); ++q)
      scores[t * stride + q] = paths[place(t, q)].score;
  }
}

}  // namespace pairalign
