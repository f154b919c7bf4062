#include "placing/long_pair.hpp"

#include <cmath>

#include "dispatch/cycles.hpp"
#include "dispatch/in_tiles.hpp"
#include "placing/place.hpp"
#include "placing/windows.hpp"
#include "tiled/tiles.hpp"

namespace pairalign {
namespace {

// These affect only speed. `make sweep` and benchmarks/rows/real_reads.py measure them.
constexpr double kGuideShare =
    0.8;  // The most that a guide may take, of the time that it could save.
constexpr Index kCyclesToIndex = 15, kCyclesToGuide = 50;  // For each letter.
constexpr double kCyclesToFilter = 1000;  // Seeds do not repay a column of tiles that takes fewer.
constexpr Index kBytesToIndex = 8, kShortestScanned = 8000, kRowsPerColumn = 4;

bool can_index(const Options& options, const Pair& pair) {
  return pair.rows <= std::min(KmerIndex::kMostLetters, options.max_memory / kBytesToIndex);
}

Aligner onwards(Aligner aligner) {
  aligner.options.backwards = aligner.options.heuristic = false;
  return aligner;
}

// A part of a profile has no scores of its own, so its consensus is aligned by edits.
Aligner plain(Aligner aligner) {
  Boundary& boundary = aligner.options.boundary;
  boundary.end_gaps = {}, boundary.min_overlap = 0;
  if (aligner.scorings.whole().is_profile())
    aligner.scorings = Scorings(make_scoring(1, -1, {}, {}, {{1, 1}}));
  return aligner;
}

// Leaving out the penalties of clips, and the pairs unless they are asked for.
Score score_of(const Path& path, const ScaledScoring& scoring, const ForEachEnd<EndGap>& own,
               const Pair& pair, bool with_pairs) {
  Score score = 0;
  Index i = path.target_start, j = path.query_start;
  for (const Run run : path.runs) {
    const Index length = length_of(run);
    if (operation_of(run) == 'D') {
      score -= gap_cost(scoring,
                        j == 0              ? own.target_start
                        : j == pair.columns ? own.target_end
                                            : EndGap{},
                        length);
      i += length;
    } else if (operation_of(run) == 'I') {
      score -= gap_cost(scoring,
                        i == 0           ? own.query_start
                        : i == pair.rows ? own.query_end
                                         : EndGap{},
                        length);
      j += length;
    } else if (!with_pairs) {
      i += length, j += length;
    } else {
      for (const Index end = i + length; i < end; ++i, ++j)
        score += scoring.pair_at(pair.target[i], pair.query[j], j);
    }
  }
  return score;
}

}  // namespace

bool LongPair::is_worth_guiding(const Aligner& aligner, const Pair& pair, Score lower_bound) {
  const ScaledScoring& scoring = aligner.scorings.for_alphabet(pair.alphabet);
  // One that has to be scored again is traced too.
  const Index per_column =
      kCyclesToGuide * (Penalties::covers(scoring, aligner.options.boundary) ? 1 : 3);
  const auto cycles = static_cast<double>(kCyclesToIndex * pair.rows + per_column * pair.columns);
  const Cycles times(aligner, scoring, false);
  const Index narrowest = 2 * times.strip_height(times.tiles()) * std::min(pair.rows, pair.columns);
  const double spared =
      Tiles::area(scoring, aligner.options, pair, lower_bound) - static_cast<double>(narrowest);
  return can_index(aligner.options, pair) &&
         cycles < kGuideShare * cycles_per_cell(aligner, scoring) * spared;
}

bool LongPair::is_worth_filtering(const Aligner& aligner, const Pair& pair) {
  if (pair.columns < kShortestFiltered || pair.rows < kShortestScanned) return false;
  const ScaledScoring& scoring = aligner.scorings.for_alphabet(pair.alphabet);
  const bool scans = aligner.options.boundary.is_local() && !scoring.has_matrix() &&
                     suits_scan(scoring, pair.alphabet);
  return (scans || pair.rows >= kRowsPerColumn * pair.columns) && has_windows(aligner) &&
         can_index(aligner.options, pair);
}

LongPair::LongPair(const Aligner& aligner, const Pair& pair, bool trace, Progress& progress)
    : aligner_(aligner),
      pair_(pair),
      job_{{pair.target, pair.rows}, {pair.query, pair.columns}},
      trace_(trace),
      progress_(progress),
      onwards_(onwards(aligner)),
      plain_(plain(onwards_)),
      index_({job_.target}, progress),
      chained_(plain_, job_, index_, pair.alphabet, progress) {}

Path LongPair::as_given(Path path) const {
  if (path.score < aligner_.options.min_score) return {};
  if (aligner_.options.backwards) path.mirror(pair_.rows, pair_.columns);
  return path;
}

std::optional<Path> LongPair::between_anchors() const {
  std::optional<Path> path = chained_.between_anchors(HUGE_VAL, trace_);
  if (path) return as_given(std::move(*path));
  return path;
}

Path LongPair::find_guide(bool for_seeds) const {
  const ScaledScoring& scoring = aligner_.scorings.for_alphabet(pair_.alphabet);
  const Boundary& boundary = aligner_.options.boundary;
  const bool is_plain = Penalties::covers(scoring, boundary);
  const char* const name = progress_.count_as("guide");
  Path guide = chained_.along(for_seeds ? kForGuide : kForBound, for_seeds || !is_plain);
  progress_.count_as(name);
  if (guide.score == kRejected || is_plain) return guide;
  const Overhangs& free = pair_.free;
  if (boundary.min_overlap &&
      (guide.target_start > free.target_start || guide.query_start > free.query_start ||
       pair_.rows - guide.target_end > free.target_end ||
       pair_.columns - guide.query_end > free.query_end))
    return {};
  guide.score += score_of(guide, scoring, boundary.end_gaps, pair_, scoring.is_profile()) -
                 score_of(guide, plain_.scorings.for_alphabet(pair_.alphabet), {}, pair_,
                          scoring.is_profile());
  return guide;
}

Path LongPair::in_tiles(Score lower_bound) const {
  const ScaledScoring& scoring = aligner_.scorings.for_alphabet(pair_.alphabet);
  const bool filters =
      aligner_.options.force != Force::kAuto || is_worth_filtering(aligner_, pair_) ||
      cycles_per_cell(aligner_, scoring) * static_cast<double>(pair_.rows) > kCyclesToFilter;
  const Path guide = find_guide(filters);
  lower_bound = std::max(lower_bound, guide.score);
  if (!filters) return solve_in_tiles(aligner_, pair_, trace_, progress_, lower_bound);
  const Filtered found =
      filter_long(onwards_, index_, job_.query, pair_.alphabet, lower_bound,
                  {guide.score == kRejected ? nullptr : &guide}, true, progress_);
  if (found.is_whole(pair_.rows)) {
    return solve_in_tiles(aligner_, pair_, trace_, progress_, found.lower_bound,
                          *found.pruning(found.windows[0], 0));
  }
  WindowFiller filler(onwards_, progress_);
  Path best;
  for (const Filtered::Window& left : found.windows) {
    Window window{0, 0, 0, job_, left.letters, found.lower_bound};
    window.pruning = found.pruning(left, left.letters.from);
    filler.fill({&window}, trace_);
    if (window.path.score > best.score) best = std::move(window.path);
  }
  return as_given(std::move(best));
}

}  // namespace pairalign
