// What the lane kernel takes.
#pragma once

#include <limits>

#include "model/traceback.hpp"
#include "runtime/progress.hpp"

namespace pairalign {

// Pairs for the lanes of one vector, as the kernels see them, with room for their results.
struct LaneGroup {
  int count = 0;
  Letters targets[kWidestVector], queries[kWidestVector];
  bool same_query = false;
  int alphabet = 0;
  // Only cells with lowest <= j - i <= highest are filled.
  Index lowest = std::numeric_limits<std::int32_t>::min();
  Index highest = std::numeric_limits<std::int32_t>::max();
  Path* paths[kWidestVector];  // A lane that overflows gets the score kOverflow.
};
constexpr int kLaneAlphabet = 31;  // The most letters of a matrix that lanes can look up.

// Memory that the groups of one batch share.
struct LaneScratch {
  Buffer<char> letters, rows, trace;
};

using RunLanes = void(const ScaledScoring&, const Options&, LaneGroup&, int bits, bool trace,
                      LaneScratch&, Progress&);

}  // namespace pairalign
