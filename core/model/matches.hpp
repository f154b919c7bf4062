// Comparing letters many at a time.
#pragma once

#include <cstring>

#if defined(__x86_64__)
#include <emmintrin.h>
#endif

#include "model/types.hpp"

namespace pairalign {

inline std::uint64_t eight_letters(const Code* letters) {
  static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__);
  std::uint64_t eight;
  std::memcpy(&eight, letters, sizeof eight);
  return eight;
}

// The number of equal letters from `target` and `query` on, or with kBack just before them, up to
// `most`. It reads into the margins that a Pair and a Job have.
template <bool kBack = false>
[[gnu::always_inline]] inline Index count_matches(const Code* target, const Code* query,
                                                  Index most) {
  Index length = 0;
#if defined(__x86_64__)
  for (constexpr Index kStep = 32; length < most; length += kStep) {
    const Index at = kBack ? -length - kStep : length;
    const auto equal = [&](Index from) -> std::uint32_t {
      return _mm_movemask_epi8(
          _mm_cmpeq_epi8(_mm_loadu_si128(reinterpret_cast<const __m128i*>(target + from)),
                         _mm_loadu_si128(reinterpret_cast<const __m128i*>(query + from))));
    };
    if (const std::uint32_t differ = ~(equal(at) | equal(at + 16) << 16))
      return std::min(length + (kBack ? __builtin_clz(differ) : __builtin_ctz(differ)), most);
  }
#else
  for (constexpr Index kStep = 8; length < most; length += kStep) {
    const Index at = kBack ? -length - kStep : length;
    if (const std::uint64_t differ = eight_letters(target + at) ^ eight_letters(query + at))
      return std::min(length + (kBack ? __builtin_clzll(differ) : __builtin_ctzll(differ)) / 8,
                      most);
  }
#endif
  return most;
}

}  // namespace pairalign
