// What the kernel of stripes takes.
#pragma once

#include <optional>

#include "model/traceback.hpp"
#include "runtime/progress.hpp"

namespace pairalign {

// The most letters along the stripes. Beyond this a line no longer fits the level-2 cache.
constexpr Index kLongestStriped = 1 << 15;
constexpr Score kLargestInStripes = 32767;  // From the least score to the best.

// Whether the target is laid out in stripes, and not the query. Fewer lines mean fewer scans.
inline bool stripes_target(const ScaledScoring& scoring, Index rows, Index columns) {
  if (scoring.is_profile()) return false;
  return columns > kLongestStriped || (rows > columns && rows <= kLongestStriped);
}

// For a plain boundary, one gap piece and no empty sequence, in cells of 8 or 16 bits. The score is
// kOverflow if those are too narrow. There is no answer if it would need more than max_memory.
using RunStripes = std::optional<Path>(const ScaledScoring&, const Options&, const Pair&, int bits,
                                       bool trace, Progress&);

}  // namespace pairalign
