// Which tile kernel runs, and in cells of how many bits.
#include "dispatch/in_tiles.hpp"

#include <utility>

#include "dispatch/force.hpp"
#include "tiled/tiles.hpp"

namespace pairalign {
namespace {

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

}  // namespace

Score score_of_gaps_alone(const ScaledScoring& scoring, const Boundary& boundary,
                          const Pair& pair) {
  const Score down = score_in_first_column(scoring, boundary, pair, pair.rows);
  const Score along = score_in_first_row(scoring, boundary, pair, pair.columns);
  if (!pair.rows || !pair.columns) return down + along;
  const auto& own = boundary.end_gaps;
  return std::max(down - gap_cost(scoring, own.query_end, pair.columns - pair.free.query_end),
                  along - gap_cost(scoring, own.target_end, pair.rows - pair.free.target_end));
}

Path solve_in_tiles(const Aligner& aligner, const Pair& pair, bool trace, Progress& progress,
                    Score lower_bound, const Pruning& pruning) {
  const ScaledScoring& scoring = aligner.scorings.for_alphabet(pair.alphabet);
  Options options = aligner.options;
  if (!pair.rows || !pair.columns) options.boundary = for_one_gap(scoring, options.boundary, pair);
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

}  // namespace pairalign
