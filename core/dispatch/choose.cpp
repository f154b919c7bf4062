// For one pair, in order:
//
//   1. Wavefronts, if the mode is global and the scores allow. They give up once they would take
//      longer than the band, and never take more than a fraction of the full table's time.
//   2. Anchors, if the pair is long: they cut similar DNA into short pairs.
//   3. A pass through a guessed corridor, if that is a small part of the table. Its score is
//      the floor that proves a band, which seeds narrow further under unit costs.
//   4. Tiles through that band, or the full table: bit vectors for unit costs, and otherwise the
//      narrowest cells that hold the scores.
#include "dispatch/choose.hpp"

#include <cmath>

#include "dispatch/in_tiles.hpp"
#include "index/anchors.hpp"

namespace pairalign {
namespace {

// The most of the full table's time that wavefronts may waste.
constexpr double kWavefrontShare = 0.35;
constexpr double kMostWavefrontBytes = 256 << 20;
constexpr double kPruned = 0.55;  // The share of their cells that wavefronts fill up to a ceiling.

// Measured, to within a factor of two across vector levels.
constexpr double kCyclesToStart = 1500, kCyclesPerRow = 6, kCyclesPerFront = 115;

// Measured on DNA at 3% and 12%.
constexpr Index kShortestAnchored = 1500, kShortestAnchoredUnit = 20000, kAnchorBytesPerRow = 32;
constexpr double kAnchorCyclesPerRow = 200;

struct Pace {
  double height, cycles_per_column, lanes;
};

Pace pace_of_tiles(const Aligner& aligner, const ScaledScoring& scoring) {
  const double bytes = aligner.level.vector_bytes;
  if (scoring.is_unit() && !aligner.options.boundary.is_local())
    return {bytes == 16 ? 256. : 512., bytes == 64 ? 13. : 22., 8};
  const double lanes = aligner.options.boundary.is_local() ? bytes / 2 : bytes;
  const double gaps =
      scoring.is_linear() && !aligner.options.boundary.is_local() ? 15 : 10 + 15 * scoring.pieces;
  return {4 * lanes, gaps + (scoring.has_matrix() ? 25 : 0), lanes};
}

double cycles_for_pass(Pace pace, double rows, double width) {
  const auto strips = static_cast<Index>((rows + pace.height - 1) / pace.height);
  return static_cast<double>(strips) * (width + 2 * pace.lanes) * pace.cycles_per_column +
         rows * kCyclesPerRow;
}

// The traceback fills a square for each strip again, and stores it.
double cycles_for_traceback(Pace pace, double rows, double columns) {
  return 2 * cycles_for_pass(pace, rows, std::min(columns, 1.5 * pace.height));
}

// The cost that wavefronts reach in `cycles`, plus `cycles_per_cost` for each unit of it, if they
// fill `share` of their cells.
double cost_reached(const Aligner& aligner, const ScaledScoring& scoring, const Pair& pair,
                    double share, double cycles, double cycles_per_cost = 0) {
  const int bytes = aligner.level.vector_bytes;
  // The fronts of a long pair outgrow the cache.
  const double per_cell = (bytes == 64   ? 1.8
                           : bytes == 32 ? 2.6
                                         : 4.5) +
                          (scoring.is_linear() ? 0 : 0.5 * scoring.pieces) +
                          (pair.rows > 40000 ? 2 : 0) + (pair.rows > 400000 ? 3 : 0);
  // Reaching cost s takes (per_cell / extend) * s^2 + kCyclesPerFront * s.
  const double a = share * per_cell / static_cast<double>(scoring.costs.gaps[0].extend),
               b = kCyclesPerFront - cycles_per_cost;
  return (std::sqrt(b * b + 4 * a * cycles) - b) / (2 * a);
}

WavefrontBudget budget_for(const Aligner& aligner, const ScaledScoring& scoring, const Pair& pair,
                           bool trace) {
  const Pace pace = pace_of_tiles(aligner, scoring);
  const auto rows = static_cast<double>(pair.rows), columns = static_cast<double>(pair.columns);
  const auto extend = static_cast<double>(scoring.costs.gaps[0].extend);
  const double overhead = kCyclesToStart + (trace ? cycles_for_traceback(pace, rows, columns) : 0);
  const double corridor = cycles_for_pass(pace, rows, std::min(columns, pace.height));
  // Seeds keep the band of a long pair about as narrow as its corridor.
  const double band_per_cost = scoring.is_unit() && pair.rows > 40000
                                   ? 0
                                   : rows / pace.height * pace.cycles_per_column / (2 * extend);
  const double bytes =
      std::min(kMostWavefrontBytes, static_cast<double>(aligner.options.max_memory));
  const double break_even =
      cost_reached(aligner, scoring, pair, 1, overhead + 2 * corridor, band_per_cost);
  const double most = std::min(
      {cost_reached(aligner, scoring, pair, kPruned, overhead + 2 * corridor, band_per_cost),
       cost_reached(aligner, scoring, pair, kPruned,
                    kWavefrontShare * (overhead + cycles_for_pass(pace, rows, columns))),
       std::sqrt(bytes / (4 * kPruned) * extend)});
  return {static_cast<Score>(most), static_cast<Score>(break_even)};
}

// If `rival_cycles` is not 0, another kernel would take that long for each row.
std::optional<Path> try_wavefronts(const Aligner& aligner, const ScaledScoring& scoring,
                                   const Pair& pair, bool trace, double rival_cycles,
                                   Progress& progress) {
  const Options& options = aligner.options;
  if (!scoring.costs.unit || !options.boundary.is_plain() || options.boundary.is_local() ||
      !pair.free.none())
    return std::nullopt;
  if (options.force == Force::kAuto && pair.rows == pair.columns &&
      std::equal(pair.target, pair.target + pair.rows, pair.query)) {
    // The first wavefront would find this, but only after setting up.
    const End end{scoring.match * pair.rows, pair.rows, pair.columns};
    Traceback traceback(scoring, options, pair, end);
    traceback.take('=', pair.rows);
    progress.add_cells("wavefronts", 1);
    return end.score < options.min_score ? Path{} : traceback.finish();
  }
  const Score all_gaps = scoring.costs.gap_cost(pair.rows) + scoring.costs.gap_cost(pair.columns);
  WavefrontBudget budget{all_gaps, 0};
  if (options.force == Force::kHandOver) {
    budget.most_cost = all_gaps / 16;
  } else if (options.force != Force::kWavefronts) {
    budget = budget_for(aligner, scoring, pair, trace);
    if (rival_cycles > 0) {
      const double cycles = static_cast<double>(pair.rows) * rival_cycles;
      budget.most_cost = std::min(
          budget.most_cost, static_cast<Score>(cost_reached(aligner, scoring, pair, 1, cycles)));
    }
    if (scoring.costs.gap_cost(std::abs(pair.rows - pair.columns)) > budget.most_cost)
      return std::nullopt;
  }
  return aligner.level.wavefronts(scoring, options, pair, trace, budget, progress);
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
  if (aligner.options.force == Force::kAuto) {
    if (auto path = try_wavefronts(aligner, scoring, pair, trace, kAnchorCyclesPerRow, progress))
      return path;
  }
  return solve_between_anchors(aligner, pair, trace, progress);
}

}  // namespace

Path solve(const Aligner& aligner, const Pair& pair, bool trace, Progress& progress) {
  const ScaledScoring& scoring = aligner.scorings.for_alphabet(pair.alphabet);
  const Options& options = aligner.options;
  const bool differences_only = options.force == Force::kFull || options.force == Force::kBand;
  if (options.boundary.is_local() &&
      std::min(pair.rows, pair.columns) * std::max<Score>(scoring.best_pair, 0) <
          options.min_score) {
    return {};
  }
  if (anchors_may_pay(aligner, scoring, pair)) {
    if (auto path = try_anchors(aligner, scoring, pair, trace, progress)) return std::move(*path);
  }
  if (!differences_only && options.force != Force::kBitVectors) {
    if (auto path = try_wavefronts(aligner, scoring, pair, trace, 0, progress))
      return std::move(*path);
  }
  return solve_in_tiles(aligner, scoring, pair, trace, progress);
}

std::optional<Path> solve_if_nearly_identical(const Aligner& aligner, const Pair& pair, bool trace,
                                              Progress& progress) {
  // A pair's share of a group in a narrow band.
  const double cycles = 3 + (trace ? 500. : 250.) / aligner.level.vector_bytes;
  return try_wavefronts(aligner, aligner.scorings.for_alphabet(pair.alphabet), pair, trace, cycles,
                        progress);
}

double cycles_alone(const Aligner& aligner, const ScaledScoring& scoring, Index rows, Index columns,
                    bool trace) {
  const Pace pace = pace_of_tiles(aligner, scoring);
  const auto height = static_cast<double>(rows), width = static_cast<double>(columns);
  const double profile = scoring.has_matrix() ? std::max(height, pace.height) * scoring.letters : 0;
  const double pass = profile + cycles_for_pass(pace, height, width);
  return kCyclesToStart + pass + (trace ? profile + cycles_for_traceback(pace, height, width) : 0);
}

double cycles_in_lanes(const Aligner& aligner, const ScaledScoring& scoring, Index rows,
                       Index columns, bool trace, bool same_query) {
  const double selecting = scoring.has_matrix() && !same_query ? scoring.letters : 0;
  const double per_cell =
      (aligner.options.boundary.is_local() ? 6.5 : 4.5) + (trace ? 5 : 0) + selecting;
  const double per_row = aligner.level.vector_bytes + 3 * scoring.letters;
  return static_cast<double>(rows) * (static_cast<double>(columns) * per_cell + per_row);
}

}  // namespace pairalign
