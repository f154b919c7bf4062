// What the kernel of Myers blocks takes.
#pragma once

#include "model/traceback.hpp"
#include "runtime/progress.hpp"

namespace pairalign {

constexpr Index kBlockSide = 64;

// The most that a traceback stores. Paths of so many edits keep within as many diagonals, and the
// blocks of one antidiagonal lie 2 * kBlockSide diagonals apart. The 3 is for rounding, and for
// the block that each edge of the band cuts.
constexpr Index bytes_in_blocks(Index rows, Index columns, Index edits) {
  constexpr Index kForEach = 32, kForAntidiagonal = 16;
  return ((rows + columns) / kBlockSide + 1) *
         ((edits / (2 * kBlockSide) + 3) * kForEach + kForAntidiagonal);
}

// For unit costs in global mode, with no empty sequence. The score is kRejected if every alignment
// has more than `edits`.
using RunMyersBlocks = Path(const ScaledScoring&, const Options&, const Pair&, Index edits,
                            bool trace, Progress&);

}  // namespace pairalign
