// What the two kernels for codes of any size take.
#pragma once

#include <functional>
#include <utility>
#include <vector>

#include "model/path.hpp"
#include "model/problem.hpp"
#include "runtime/progress.hpp"

namespace pairalign {

using WideCode = std::uint32_t;

struct WideLetters {
  const WideCode* codes = nullptr;
  Index length = 0;
};

// Two sequences, as the kernels see them.
struct WidePair {
  WideLetters target, query;
  Index alphabet = 0;  // More than any code.
  // If set, what target item i earns against each query item. The scoring's match and mismatch are
  // then only the most and the least of these.
  std::function<const Score*(Index i)> scores_of_row{};
  // The (target position, query position) of pairs that may not be aligned, in order.
  std::vector<std::pair<Index, Index>> struck{};
};

// For any scoring and boundary.
using RunPrefixScan = Path(const ScaledScoring&, const Options&, const WidePair&, bool trace,
                           Progress&);

// The Levenshtein distance.
using RunMyersItems = Index(WideLetters target, WideLetters query, Index alphabet, Progress&);

}  // namespace pairalign
