// For one pair, in order:
//
//   1. Wavefronts, if the mode is global and the scores allow. They give up once they would take
//      longer than the band, and never take more than a fraction of the full table's time.
//   2. A pass through a guessed corridor, if that is a small part of the table. Its score is
//      the floor that proves a band, which seeds narrow further under unit costs.
//   3. Tiles through that band, or the full table: bit vectors for unit costs, and otherwise the
//      narrowest cells that hold the scores.
#include "choose.hpp"

#include <cmath>

#include "tiles.hpp"

namespace pairalign {
namespace {

// The most of the full table's time that each guess may waste.
constexpr double kWavefrontShare = 0.35, kCorridorShare = 0.2;
constexpr double kMostWavefrontBytes = 256 << 20;
constexpr double kPruned = 0.55;  // The share of their cells that wavefronts fill up to a ceiling.

// Measured, to within a factor of two across vector levels.
constexpr double kCyclesToStart = 1500, kCyclesPerRow = 6, kCyclesPerFront = 115;

struct Pace {
  double height, cycles_per_column, lanes;
};

Pace pace_of_tiles(const Aligner& aligner, const Scheme& scheme) {
  const double bytes = aligner.level.vector_bytes;
  if (scheme.is_unit() && !aligner.options.local)
    return {bytes == 16 ? 256. : 512., bytes == 64 ? 13. : 22., 8};
  const double lanes = aligner.options.local ? bytes / 2 : bytes;
  const double gaps = scheme.is_linear() && !aligner.options.local ? 15 : 10 + 15 * scheme.pieces;
  return {4 * lanes, gaps + (scheme.has_matrix() ? 25 : 0), lanes};
}

double cycles_for_pass(Pace pace, double rows, double width) {
  const auto strips = static_cast<Index>((rows + pace.height - 1) / pace.height);
  return static_cast<double>(strips) * (width + 2 * pace.lanes) * pace.cycles_per_column +
         rows * kCyclesPerRow;
}

// The walk back fills a square for each strip again, and stores it.
double cycles_for_walk(Pace pace, double rows, double columns) {
  return 2 * cycles_for_pass(pace, rows, std::min(columns, 1.5 * pace.height));
}

// The cost that wavefronts reach in `cycles`, plus `cycles_per_cost` for each unit of it, if they
// fill `share` of their cells.
double cost_reached(const Aligner& aligner, const Scheme& scheme, const Pair& pair, double share,
                    double cycles, double cycles_per_cost = 0) {
  const int bytes = aligner.level.vector_bytes;
  // The fronts of a long pair outgrow the cache.
  const double per_cell = (bytes == 64   ? 1.8
                           : bytes == 32 ? 2.6
                                         : 4.5) +
                          (scheme.is_linear() ? 0 : 0.5 * scheme.pieces) +
                          (pair.rows > 40000 ? 2 : 0) + (pair.rows > 400000 ? 3 : 0);
  // Reaching cost s takes (per_cell / extend) * s^2 + kCyclesPerFront * s.
  const double a = share * per_cell / static_cast<double>(scheme.costs.gaps[0].extend),
               b = kCyclesPerFront - cycles_per_cost;
  return (std::sqrt(b * b + 4 * a * cycles) - b) / (2 * a);
}

Patience patience_for(const Aligner& aligner, const Scheme& scheme, const Pair& pair, bool trace) {
  const Pace pace = pace_of_tiles(aligner, scheme);
  const auto rows = static_cast<double>(pair.rows), columns = static_cast<double>(pair.columns);
  const auto extend = static_cast<double>(scheme.costs.gaps[0].extend);
  const double overhead = kCyclesToStart + (trace ? cycles_for_walk(pace, rows, columns) : 0);
  const double corridor = cycles_for_pass(pace, rows, std::min(columns, pace.height));
  // Seeds keep the band of a long pair about as narrow as its corridor.
  const double band_per_cost = scheme.is_unit() && pair.rows > 40000
                                   ? 0
                                   : rows / pace.height * pace.cycles_per_column / (2 * extend);
  const double bytes =
      std::min(kMostWavefrontBytes, static_cast<double>(aligner.options.max_memory));
  const double break_even =
      cost_reached(aligner, scheme, pair, 1, overhead + 2 * corridor, band_per_cost);
  const double most = std::min(
      {cost_reached(aligner, scheme, pair, kPruned, overhead + 2 * corridor, band_per_cost),
       cost_reached(aligner, scheme, pair, kPruned,
                    kWavefrontShare * (overhead + cycles_for_pass(pace, rows, columns))),
       std::sqrt(bytes / (4 * kPruned) * extend)});
  return {static_cast<Score>(most), static_cast<Score>(break_even)};
}

std::optional<Path> try_wavefronts(const Aligner& aligner, const Scheme& scheme, const Pair& pair,
                                   bool trace, bool rivals_lanes, Watch& watch) {
  const Options& options = aligner.options;
  if (!scheme.costs.unit || options.local || !pair.free.none()) return std::nullopt;
  if (options.force == Force::kAuto && pair.rows == pair.columns &&
      std::equal(pair.target, pair.target + pair.rows, pair.query)) {
    // The first wavefront would find this, but only after setting up.
    const End end{scheme.match * pair.rows, pair.rows, pair.columns};
    Walk walk(scheme, options, pair, end);
    walk.take('=', pair.rows);
    watch.spend("wavefronts", 1);
    return end.score < options.min_score ? Path{} : walk.finish();
  }
  const Score all_gaps = scheme.costs.gap_cost(pair.rows) + scheme.costs.gap_cost(pair.columns);
  Patience patience{all_gaps, 0};
  if (options.force == Force::kHandOver) {
    patience.most_cost = all_gaps / 16;
  } else if (options.force != Force::kWavefronts) {
    patience = patience_for(aligner, scheme, pair, trace);
    if (rivals_lanes) {
      // A pair's share of a group in a narrow band.
      const double cycles =
          static_cast<double>(pair.rows) * (3 + (trace ? 500. : 250.) / aligner.level.vector_bytes);
      patience.most_cost = std::min(
          patience.most_cost, static_cast<Score>(cost_reached(aligner, scheme, pair, 1, cycles)));
    }
    if (scheme.costs.gap_cost(std::abs(pair.rows - pair.columns)) > patience.most_cost)
      return std::nullopt;
  }
  return aligner.level.wavefronts(scheme, options, pair, trace, patience, watch);
}

// Round the edge of the table. With free ends and no match bonus, that is often the optimum.
Score score_of_gaps_alone(const Scheme& scheme, const Pair& pair) {
  const auto round = [&](Index free_rows, Index free_columns) {
    return -scheme.gap_cost(pair.rows - free_rows) - scheme.gap_cost(pair.columns - free_columns);
  };
  return std::max(round(pair.free.target_start, pair.free.query_end),
                  round(pair.free.target_end, pair.free.query_start));
}

// Seeds narrow the band only where they find over half of the cost: under unit costs, with edits
// sparse enough to fall in words of their own. And the band must be wide enough to repay them.
bool seeds_pay(const Scheme& scheme, const Pair& pair, Score floor) {
  const Index edits = floor / scheme.mismatch;
  return edits > 1200 && edits < pair.rows / 9;
}

Path run_tiles(const Aligner& aligner, const Scheme& scheme, const Pair& pair, Tiler& tiler,
               bool trace, Watch& watch) {
  const Options& options = aligner.options;
  Tiles tiles(scheme, options, pair, tiler, watch);
  Score floor = options.min_score;
  const bool forced = options.force == Force::kBand || options.force == Force::kBitVectors ||
                      options.force == Force::kHandOver;
  const bool could_pay = std::min(pair.rows, pair.columns) > 6 * tiler.height;
  if (options.force != Force::kFull && (forced || could_pay)) {
    const Guide guide(pair, watch);
    const double table = static_cast<double>(pair.rows) * static_cast<double>(pair.columns);
    if (const double area = guide.area(tiler.height); forced || area < kCorridorShare * table) {
      watch.expect(area);
      const Score found = tiles.follow(guide);
      if (found == kOverflow) return {kOverflow, {}};
      floor = std::max(floor, found);
    }
    floor = std::max(floor, score_of_gaps_alone(scheme, pair));
  }
  std::optional<Seeds> seeds;
  if (scheme.is_unit() && !options.local && !pair.free.target_end && floor != kRejected &&
      (forced || seeds_pay(scheme, pair, floor))) {
    seeds.emplace(pair, std::max<Index>(floor / scheme.mismatch, 0), watch);
  }
  return tiles.solve(floor, seeds ? &*seeds : nullptr, trace);
}

}  // namespace

Path solve(const Aligner& aligner, const Pair& pair, bool trace, Watch& watch) {
  const Scheme& scheme = aligner.schemes.for_alphabet(pair.alphabet);
  const Options& options = aligner.options;
  const bool differences_only = options.force == Force::kFull || options.force == Force::kBand;
  if (options.local && std::min(pair.rows, pair.columns) * std::max<Score>(scheme.best_pair, 0) <
                           options.min_score) {
    return {};
  }
  if (!differences_only && options.force != Force::kBitVectors) {
    if (auto path = try_wavefronts(aligner, scheme, pair, trace, false, watch))
      return std::move(*path);
  }
  if (scheme.is_unit() && !options.local && !differences_only) {
    return run_tiles(aligner, scheme, pair, *aligner.level.bit_vectors(scheme, pair), trace, watch);
  }
  for (int bits = 8;; bits *= 2) {
    const auto tiler =
        (options.local ? aligner.level.local : aligner.level.differences)(scheme, pair, bits);
    if (!tiler) continue;
    if (Path path = run_tiles(aligner, scheme, pair, *tiler, trace, watch); path.score != kOverflow)
      return path;
  }
}

std::optional<Path> solve_if_nearly_identical(const Aligner& aligner, const Pair& pair, bool trace,
                                              Watch& watch) {
  return try_wavefronts(aligner, aligner.schemes.for_alphabet(pair.alphabet), pair, trace, true,
                        watch);
}

double cycles_alone(const Aligner& aligner, const Scheme& scheme, Index rows, Index columns,
                    bool trace) {
  const Pace pace = pace_of_tiles(aligner, scheme);
  const auto height = static_cast<double>(rows), width = static_cast<double>(columns);
  const double profile = scheme.has_matrix() ? std::max(height, pace.height) * scheme.letters : 0;
  const double pass = profile + cycles_for_pass(pace, height, width);
  return kCyclesToStart + pass + (trace ? profile + cycles_for_walk(pace, height, width) : 0);
}

double cycles_in_lanes(const Aligner& aligner, const Scheme& scheme, Index rows, Index columns,
                       bool trace, bool same_query) {
  const double selecting = scheme.has_matrix() && !same_query ? scheme.letters : 0;
  const double per_cell = (aligner.options.local ? 6.5 : 4.5) + (trace ? 5 : 0) + selecting;
  const double per_row = aligner.level.vector_bytes + 3 * scheme.letters;
  return static_cast<double>(rows) * (static_cast<double>(columns) * per_cell + per_row);
}

}  // namespace pairalign
