// Which tile kernel runs, and what narrows its band. If that would be wide, an alignment along the
// best chain of seeds gives a lower bound, and guides long_filter.hpp.

#include "dispatch/in_tiles.hpp"

#include "dispatch/cycles.hpp"
#include "dispatch/long_filter.hpp"
#include "index/place.hpp"
#include "index/windows.hpp"
#include "tiled/tiles.hpp"

namespace pairalign {

namespace {

// These affect only speed. `make sweep` and benchmarks/rows/long_reads.py measure them.
constexpr double kGuideShare = 0.4;  // The most of the band's time that a guide may waste.
constexpr double kCyclesToIndex = 15, kCyclesToGuide = 65;  // A letter.
constexpr Index kBytesToIndex = 8, kShortestScanned = 8000;

double real(Index count) { return static_cast<double>(count); }

// Round the edge of the table. With free ends and no match bonus, that is often the optimum.
Score score_of_gaps_alone(const ScaledScoring& scoring, const Boundary& boundary,
                          const Pair& pair) {
  const Score down = score_in_first_column(scoring, boundary, pair, pair.rows);
  const Score along = score_in_first_row(scoring, boundary, pair, pair.columns);
  if (!pair.rows || !pair.columns) return down + along;
  const auto& own = boundary.end_gaps;
  return std::max(down - gap_cost(scoring, own.query_end, pair.columns - pair.free.query_end),
                  along - gap_cost(scoring, own.target_end, pair.rows - pair.free.target_end));
}

// The cell format. Differences serve paths from edge to edge, unless a dear gap along the first row
// or column would let them grow. Otherwise the cells hold whole scores, and this gives the least.
std::optional<Score> lowest_whole_score(const ScaledScoring& scoring, const Boundary& boundary,
                                        const Pair& pair) {
  if (boundary.starts_anywhere) return -boundary.start_penalty;
  if (!boundary.ends_anywhere && is_cheap(scoring, boundary.end_gaps.target_start) &&
      is_cheap(scoring, boundary.end_gaps.query_start))
    return std::nullopt;
  // The kernel allows a fresh start in any cell. From this low, none can catch up with a real path,
  // even by the best pair at every step. The 1 keeps it from tying.
  const Score real =
      boundary.ends_anywhere ? -boundary.end_penalty : score_of_gaps_alone(scoring, boundary, pair);
  return real - std::min(pair.rows, pair.columns) * std::max<Score>(scoring.best_pair, 0) - 1;
}

// Against an empty sequence the one gap is at both ends, and has the lower of their penalties.
Boundary for_one_gap(const ScaledScoring& scoring, Boundary boundary, const Pair& pair) {
  const auto own = std::exchange(boundary.end_gaps, {});
  const auto cheaper = [&](const EndGap& start, const EndGap& end, Index length, Index free) {
    return free || gap_cost(scoring, start, length) <= gap_cost(scoring, end, length) ? start : end;
  };
  if (pair.rows)
    boundary.end_gaps.target_start =
        cheaper(own.target_start, own.target_end, pair.rows, pair.free.target_start);
  if (pair.columns)
    boundary.end_gaps.query_start =
        cheaper(own.query_start, own.query_end, pair.columns, pair.free.query_start);
  return boundary;
}

Path fill(const Aligner& aligner, const Options& options, const ScaledScoring& scoring,
          const Pair& pair, Score lower_bound, const Pruning& pruning, bool trace,
          Progress& progress) {
  const auto run = [&](Tiler& tiler) {
    return Tiles(scoring, options, pair, tiler, progress).solve(lower_bound, pruning, trace);
  };
  const std::optional<Score> lowest = lowest_whole_score(scoring, options.boundary, pair);
  const bool differences_only = options.force == Force::kFull || options.force == Force::kBand;
  if (scoring.is_unit() && options.boundary.is_plain() && !lowest && !differences_only)
    return run(*aligner.level.myers_tiles(scoring, pair));
  for (int bits = 8;; bits *= 2) {
    const auto tiler = lowest ? aligner.level.local(scoring, pair, bits, *lowest)
                              : aligner.level.differences(scoring, pair, bits);
    if (!tiler || tiler->ceiling < lower_bound) continue;
    if (Path path = run(*tiler); path.score != kOverflow) return path;
  }
}

// It takes the pair as the kernels see it, so nothing that it calls reverses the letters again.
class Pruner {
 public:
  Pruner(const Aligner& aligner, const ScaledScoring& scoring, const Pair& pair, Score lower_bound,
         bool trace, Progress& progress)
      : aligner_(aligner),
        options_(aligner.options),
        onwards_(aligner),
        scoring_(scoring),
        pair_(pair),
        job_{{pair.target, pair.rows}, {pair.query, pair.columns}},
        trace_(trace),
        progress_(progress),
        index_({job_.target}, progress),
        lower_bound_(lower_bound) {
    onwards_.options.backwards = false;
  }

  Path solve() {
    const Path guide = find_guide();
    lower_bound_ = std::max(lower_bound_, guide.score);
    const Filtered found =
        filter_long(onwards_, index_, job_.query, pair_.alphabet, lower_bound_,
                    {guide.score == kRejected ? nullptr : &guide}, true, progress_);
    lower_bound_ = found.lower_bound;
    if (found.windows.empty()) return {};
    if (found.rows() < pair_.rows) return in_windows(found);
    return fill(aligner_, options_, scoring_, pair_, lower_bound_,
                found.pruning(found.windows[0], 0), trace_, progress_);
  }

 private:
  // Chains know nothing of `min_overlap` or of end gaps with their own penalties.
  Path find_guide() const {
    Aligner plain = onwards_;
    plain.options.boundary.end_gaps = {}, plain.options.boundary.min_overlap = 0;
    plain.options.heuristic = false;
    Progress inner([&](double, double) { progress_.poll(); });
    Path guide = ChainedPair(plain, job_, index_, pair_.alphabet, inner).along();
    for (const auto& [kernel, cells] : inner.tally()) progress_.add_cells("guide", cells);
    const Overhangs& free = pair_.free;
    if (guide.score == kRejected ||
        (options_.boundary.min_overlap &&
         (guide.target_start > free.target_start || guide.query_start > free.query_start ||
          pair_.rows - guide.target_end > free.target_end ||
          pair_.columns - guide.query_end > free.query_end)))
      return {};
    const auto reprice = [&](Run run, char move, bool is_on_edge, const EndGap& own) {
      if (is_on_edge && operation_of(run) == move)
        guide.score += scoring_.gap_cost(length_of(run)) - gap_cost(scoring_, own, length_of(run));
    };
    const auto& own = options_.boundary.end_gaps;
    const Run first = *guide.runs.begin(), last = guide.runs.end()[-1];
    reprice(first, 'D', guide.query_start == 0, own.target_start);
    reprice(first, 'I', guide.target_start == 0, own.query_start);
    reprice(last, 'D', guide.query_end == pair_.columns, own.target_end);
    reprice(last, 'I', guide.target_end == pair_.rows, own.query_end);
    return guide;
  }

  Path in_windows(const Filtered& found) const {
    WindowFiller filler(onwards_, progress_);
    Path best;
    for (const Filtered::Window& left : found.windows) {
      Window window{0, 0, 0, job_, left.letters, lower_bound_};
      window.pruning = found.pruning(left, left.letters.from);
      filler.fill({&window}, trace_);
      if (window.path.score > best.score) best = std::move(window.path);
    }
    if (options_.backwards) best.mirror(pair_.rows, pair_.columns);
    return best;
  }

  const Aligner& aligner_;
  const Options& options_;
  Aligner onwards_;
  const ScaledScoring& scoring_;
  const Pair& pair_;
  const Job job_;
  const bool trace_;
  Progress& progress_;
  const KmerIndex index_;
  Score lower_bound_;
};

}  // namespace

bool is_worth_pruning(const Aligner& aligner, const Pair& pair) {
  return pair.columns >= kShortestFiltered &&
         pair.rows >= std::max(4 * pair.columns, kShortestScanned) && has_windows(aligner);
}

Path solve_pruned(const Aligner& aligner, const Pair& pair, const Pruning& pruning, bool trace,
                  Progress& progress) {
  return fill(aligner, aligner.options, aligner.scorings.for_alphabet(pair.alphabet), pair,
              aligner.options.min_score, pruning, trace, progress);
}

Path solve_in_tiles(const Aligner& aligner, const ScaledScoring& scoring, const Pair& pair,
                    bool trace, Progress& progress, Score known) {
  Options options = aligner.options;
  Score lower_bound = std::max(options.min_score, known);
  const bool forced = options.force == Force::kBand || options.force == Force::kMyersTiles ||
                      options.force == Force::kHandOver || options.force == Force::kFilter;
  if (!pair.rows || !pair.columns) {
    options.boundary = for_one_gap(scoring, options.boundary, pair);
  } else if (forced || (options.force == Force::kAuto &&
                        std::min(pair.rows, pair.columns) >= kShortestFiltered)) {
    lower_bound = std::max(lower_bound, score_of_gaps_alone(scoring, options.boundary, pair));
    const double to_guide = kCyclesToIndex * real(pair.rows) + kCyclesToGuide * real(pair.columns);
    const bool pays = kBytesToIndex * pair.rows <= options.max_memory &&
                      to_guide < kGuideShare * cycles_per_cell(aligner, scoring) *
                                     Tiles::area(scoring, options, pair, lower_bound);
    if ((forced || pays) && !scoring.is_profile() && pair.rows <= KmerIndex::kMostLetters)
      return Pruner(aligner, scoring, pair, lower_bound, trace, progress).solve();
  }
  return fill(aligner, options, scoring, pair, lower_bound, {}, trace, progress);
}

}  // namespace pairalign
