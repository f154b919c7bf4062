// Which tile kernel runs, and whether a corridor and seeds go first to narrow its band.

#include "dispatch/in_tiles.hpp"

#include <utility>

#include "tiled/tiles.hpp"

namespace pairalign {

namespace {

// The most of the full table's time that a corridor may waste.
constexpr double kCorridorShare = 0.2;
// Measured with `make sweep`.
constexpr Index kFewestStripsInCorridor = 6, kFewestEditsForSeeds = 1200, kLeastLettersPerEdit = 9;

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

// Against an empty sequence the one gap is at both ends, and has the lower of their prices.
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

// Seeds narrow the band only where they find over half of the cost: under unit costs, with edits
// sparse enough to fall in words of their own. And the band must be wide enough to repay them.
bool seeds_pay(const ScaledScoring& scoring, const Pair& pair, Score floor) {
  const Index edits = floor / scoring.mismatch;
  return edits > kFewestEditsForSeeds && edits < pair.rows / kLeastLettersPerEdit;
}

Path run_tiles(const Options& options, const ScaledScoring& scoring, const Pair& pair, Tiler& tiler,
               bool trace, Progress& progress, Score known) {
  Tiles tiles(scoring, options, pair, tiler, progress);
  Score floor = std::max(options.min_score, known);
  const bool forced = options.force == Force::kBand || options.force == Force::kMyersTiles ||
                      options.force == Force::kHandOver;
  const bool could_pay = std::min(pair.rows, pair.columns) > kFewestStripsInCorridor * tiler.height;
  if (known == kRejected && options.force != Force::kFull && (forced || could_pay)) {
    const Corridor corridor(pair, progress);
    const double table = static_cast<double>(pair.rows) * static_cast<double>(pair.columns);
    if (const double area = corridor.area(tiler.height); forced || area < kCorridorShare * table) {
      progress.expect(area);
      const Score found = tiles.follow(corridor);
      if (found == kOverflow) return {kOverflow, {}};
      floor = std::max(floor, found);
    }
    floor = std::max(floor, score_of_gaps_alone(scoring, options.boundary, pair));
  }
  std::optional<Seeds> seeds;
  if (scoring.is_unit() && options.boundary.is_plain() && !options.boundary.is_local() &&
      !pair.free.target_end && floor != kRejected && (forced || seeds_pay(scoring, pair, floor))) {
    seeds.emplace(pair, std::max<Index>(floor / scoring.mismatch, 0), progress);
  }
  return tiles.solve(floor, seeds ? &*seeds : nullptr, trace);
}

}  // namespace

Path solve_in_tiles(const Aligner& aligner, const ScaledScoring& scoring, const Pair& pair,
                    bool trace, Progress& progress, Score known) {
  Options options = aligner.options;
  if (!pair.rows || !pair.columns) options.boundary = for_one_gap(scoring, options.boundary, pair);
  const std::optional<Score> lowest = lowest_whole_score(scoring, options.boundary, pair);
  const bool differences_only = options.force == Force::kFull || options.force == Force::kBand;
  if (scoring.is_unit() && options.boundary.is_plain() && !lowest && !differences_only) {
    return run_tiles(options, scoring, pair, *aligner.level.myers_tiles(scoring, pair), trace,
                     progress, known);
  }
  for (int bits = 8;; bits *= 2) {
    const auto tiler = lowest ? aligner.level.local(scoring, pair, bits, *lowest)
                              : aligner.level.differences(scoring, pair, bits);
    if (!tiler) continue;
    if (Path path = run_tiles(options, scoring, pair, *tiler, trace, progress, known);
        path.score != kOverflow)
      return path;
  }
}

}  // namespace pairalign
