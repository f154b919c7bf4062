// The numbers and letters that all of the core shares.
#pragma once

#include <algorithm>
#include <cstdint>

namespace pairalign {

using Score = std::int64_t;
using Index = std::int64_t;
using Code = std::uint8_t;

// Below every real score, which Python keeps within 10^15, and still safe to add one to.
constexpr Score kRejected = -(Score{1} << 62);
constexpr Code kNoCode = 255;

struct Letters {
  const Code* codes = nullptr;
  Index length = 0;

  // One more than the largest code.
  int alphabet() const {
    Code largest = 0;
    for (Index k = 0; k < length; ++k) largest = std::max(largest, codes[k]);
    return largest + 1;
  }
};

}  // namespace pairalign
