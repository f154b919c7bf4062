// Rough times in processor cycles, by which the chooser weighs kernels. They were measured with
// `make sweep`, and hold to within a factor of two across vector levels.
#pragma once

#include <cmath>

#include "dispatch/choose.hpp"

namespace pairalign {

constexpr double kCyclesToStartTiles = 3500, kCyclesToStartWavefronts = 250;
constexpr Index kLongPair = 40000;  // In rows.

// How a strip of tiles moves.
struct Pace {
  Pace(const Aligner& aligner, const ScaledScoring& scoring) {
    const double bytes = aligner.level.vector_bytes;
    const bool local = aligner.options.boundary.is_local();
    if (scoring.is_unit() && !local) {
      height = bytes == 16 ? 256 : 512, lanes = 8, per_column = bytes == 64 ? 17 : 24;
    } else {
      lanes = local ? bytes / 2 : bytes, height = 4 * lanes;
      per_column = (scoring.is_linear() && !local ? 15 : 10 + 15 * scoring.pieces) +
                   (scoring.has_matrix() ? 25 : 0);
      if (scoring.is_linear() && !local && bytes < 64) height *= 2, per_column *= 1.6;
    }
  }

  double pass(double rows, double width) const {
    constexpr double kPerRow = 6;
    const auto strips = static_cast<Index>((rows + height - 1) / height);
    return static_cast<double>(strips) * (width + 2 * lanes) * per_column + rows * kPerRow;
  }

  // It fills a square for each strip again, and stores it.
  double traceback(double rows, double columns) const {
    return 2 * pass(rows, std::min(columns, 1.5 * height));
  }

  double height, lanes, per_column;
};

inline double cycles_in_tiles(const Aligner& aligner, const ScaledScoring& scoring, Index rows,
                              Index columns, bool trace) {
  const Pace pace(aligner, scoring);
  const auto height = static_cast<double>(rows), width = static_cast<double>(columns);
  // A small global table is recorded in one pass.
  if (trace && !scoring.has_matrix() && aligner.options.boundary.is_global() &&
      height <= pace.height)
    return kCyclesToStartTiles + 1.2 * pace.pass(height, width - pace.lanes);
  const double profile = scoring.has_matrix() ? std::max(height, pace.height) * scoring.letters : 0;
  return kCyclesToStartTiles + profile + pace.pass(height, width) +
         (trace ? profile + pace.traceback(height, width) : 0);
}

inline double cycles_in_words(Index rows, Index columns, bool trace) {
  if (!words_hold_target(rows, columns)) std::swap(rows, columns);
  return static_cast<double>(100 + columns * words_for(rows) * (trace ? 11 : 7));
}

inline double cycles_in_word_band(Index columns) { return static_cast<double>(100 + 9 * columns); }

// The band narrows from about `edits` diagonals to none, and a vector is half full on average.
inline double cycles_in_blocks(const Aligner& aligner, Index letters, Index edits, bool trace) {
  constexpr double kPerStep = 9, kTracePerLetter = 3;
  const double lanes = aligner.level.vector_bytes / 8;
  const double squares = static_cast<double>(edits) / (4 * kBlockSide) + 1;
  return static_cast<double>(letters) *
         (kPerStep * std::max(squares / lanes + 0.5, 1.) + (trace ? kTracePerLetter : 0));
}

inline double cycles_in_stripes(const Aligner& aligner, const ScaledScoring& scoring, Index rows,
                                Index columns, int bits, bool trace) {
  if (!stripes_target(scoring, rows, columns)) std::swap(rows, columns);
  const int bytes = aligner.level.vector_bytes;
  const Index depth = (rows * bits / 8 + bytes - 1) >> __builtin_ctz(bytes);
  const Index per_line = (bytes == 64 ? 40 : 30) + depth * ((bytes == 64 ? 8 : 5) + trace);
  return static_cast<double>(500 + 4 * rows + 40 * scoring.letters +
                             columns * (per_line + 15 * trace));
}

// For a whole group, whose rows each fill `width` cells.
inline double cycles_in_lanes(const Aligner& aligner, const ScaledScoring& scoring, Index rows,
                              Index width, bool trace, bool same_query) {
  const double per_piece = (aligner.options.boundary.is_local() ? 6.5 : 4.5) + (trace ? 5 : 0);
  const double per_cell =
      per_piece * scoring.pieces + (scoring.has_matrix() && !same_query ? 5 : 0);
  return static_cast<double>(rows) *
         (static_cast<double>(width) * per_cell + 30 + 3 * scoring.letters);
}

// The same under unit costs, where each column fills `words`.
inline double cycles_in_myers_lanes(Index rows, Index columns, Index words) {
  return static_cast<double>(6 * rows + columns * (12 + 10 * words));
}

// The cost that wavefronts reach in `cycles`, plus `cycles_per_cost` for each unit of it, if they
// fill `share` of their cells.
inline Score cost_reached(const ScaledScoring& scoring, const Pair& pair, double share,
                          double cycles, double cycles_per_cost = 0) {
  constexpr double kPerFront = 90;
  // The fronts of a long pair outgrow the cache.
  const double per_cell = 6 + (scoring.is_linear() ? 0 : 0.5 * scoring.pieces) +
                          (pair.rows > kLongPair ? 1 : 0) + (pair.rows > 10 * kLongPair ? 2 : 0);
  // Reaching cost s takes (per_cell / extend) * s^2 + kPerFront * s.
  const double a = share * per_cell / static_cast<double>(scoring.costs.gaps[0].extend),
               b = kPerFront - cycles_per_cost;
  return static_cast<Score>(
      (std::sqrt(b * b + 4 * a * std::max(cycles - kCyclesToStartWavefronts, 0.)) - b) / (2 * a));
}

}  // namespace pairalign
