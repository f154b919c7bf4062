// What the kernel of squares takes.
#pragma once

#include "model/traceback.hpp"
#include "runtime/progress.hpp"

namespace pairalign {

constexpr Index kSquareSide = 64;

// The most that a traceback stores. A band of so many edits is no more diagonals wide.
constexpr Index bytes_in_squares(Index rows, Index columns, Index edits) {
  constexpr Index kForEach = 32, kForAntidiagonal = 16;
  return ((rows + columns) / kSquareSide + 1) *
         ((edits / (2 * kSquareSide) + 3) * kForEach + kForAntidiagonal);
}

// For unit costs in global mode, with no empty sequence. There is no alignment unless one has at
// most `edits`.
using RunSquares = Path(const ScaledScoring&, const Options&, const Pair&, Index edits, bool trace,
                        Progress&);

}  // namespace pairalign
