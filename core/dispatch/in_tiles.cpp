// Which tile kernel runs, and whether a corridor and seeds go first to narrow its band.

#include "dispatch/in_tiles.hpp"

#include "tiled/tiles.hpp"

namespace pairalign {

namespace {

// The most of the full table's time that a corridor may waste.
constexpr double kCorridorShare = 0.2;

// Round the edge of the table. With free ends and no match bonus, that is often the optimum.
Score score_of_gaps_alone(const ScaledScoring& scoring, const Pair& pair) {
  const auto round = [&](Index free_rows, Index free_columns) {
    return -scoring.gap_cost(pair.rows - free_rows) - scoring.gap_cost(pair.columns - free_columns);
  };
  return std::max(round(pair.free.target_start, pair.free.query_end),
                  round(pair.free.target_end, pair.free.query_start));
}

// Seeds narrow the band only where they find over half of the cost: under unit costs, with edits
// sparse enough to fall in words of their own. And the band must be wide enough to repay them.
bool seeds_pay(const ScaledScoring& scoring, const Pair& pair, Score floor) {
  const Index edits = floor / scoring.mismatch;
  return edits > 1200 && edits < pair.rows / 9;
}

Path run_tiles(const Aligner& aligner, const ScaledScoring& scoring, const Pair& pair, Tiler& tiler,
               bool trace, Progress& progress) {
  const Options& options = aligner.options;
  Tiles tiles(scoring, options, pair, tiler, progress);
  Score floor = options.min_score;
  const bool forced = options.force == Force::kBand || options.force == Force::kBitVectors ||
                      options.force == Force::kHandOver;
  const bool could_pay = std::min(pair.rows, pair.columns) > 6 * tiler.height;
  if (options.force != Force::kFull && (forced || could_pay)) {
    const Corridor corridor(pair, progress);
    const double table = static_cast<double>(pair.rows) * static_cast<double>(pair.columns);
    if (const double area = corridor.area(tiler.height); forced || area < kCorridorShare * table) {
      progress.expect(area);
      const Score found = tiles.follow(corridor);
      if (found == kOverflow) return {kOverflow, {}};
      floor = std::max(floor, found);
    }
    floor = std::max(floor, score_of_gaps_alone(scoring, pair));
  }
  std::optional<Seeds> seeds;
  if (scoring.is_unit() && !options.boundary.is_local() && !pair.free.target_end &&
      floor != kRejected && (forced || seeds_pay(scoring, pair, floor))) {
    seeds.emplace(pair, std::max<Index>(floor / scoring.mismatch, 0), progress);
  }
  return tiles.solve(floor, seeds ? &*seeds : nullptr, trace);
}

}  // namespace

Path solve_in_tiles(const Aligner& aligner, const ScaledScoring& scoring, const Pair& pair,
                    bool trace, Progress& progress) {
  const Options& options = aligner.options;
  const bool differences_only = options.force == Force::kFull || options.force == Force::kBand;
  if (scoring.is_unit() && !options.boundary.is_local() && !differences_only) {
    return run_tiles(aligner, scoring, pair, *aligner.level.bit_vectors(scoring, pair), trace,
                     progress);
  }
  for (int bits = 8;; bits *= 2) {
    const auto tiler =
        (options.boundary.is_local() ? aligner.level.local : aligner.level.differences)(scoring,
                                                                                        pair, bits);
    if (!tiler) continue;
    if (Path path = run_tiles(aligner, scoring, pair, *tiler, trace, progress);
        path.score != kOverflow)
      return path;
  }
}

}  // namespace pairalign
