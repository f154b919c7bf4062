// Bytes to codes. For a nearly identical pair this would otherwise take longer than aligning.
#include "kernels/vectors.hpp"
#include "model/matches.hpp"
#include "model/problem.hpp"

PAIRALIGN_BEGIN_LEVEL
namespace pairalign::PAIRALIGN_LEVEL {
namespace {

// One more than the largest code.
PAIRALIGN_INLINE int alphabet_of(Vector<Code> codes) {
  if (any_above(codes, splat<Code>(2)) && !any_above(codes, splat<Code>(3))) return 4;  // DNA.
  Code lanes[kVectorBytes], largest = 0;
  store(lanes, codes);
  for (const Code code : lanes) largest = std::max(largest, code);
  return largest + 1;
}

}  // namespace

int encode(Letters bytes, const Code* table, Code* codes) {
  using V = Vector<Code>;
  const auto one_by_one = [&](Index from, Index to) {
    Code largest = 0;
    for (Index k = from; k < to; ++k) largest = std::max(largest, codes[k] = table[bytes.codes[k]]);
    return largest;
  };
  // Where both cases of a letter have one code, the 26 from 'a' on serve for either. Otherwise
  // vectors take only the case of the first byte.
  const Code fold = std::memcmp(&table[Code{'a'}], &table[Code{'A'}], 26) ? 0 : 0x20;
  const Code first = 'A' | (fold || !bytes.length ? 0x20 : bytes.codes[0] & 0x20);
  // This copy can stay in registers, since no code that is stored could overwrite it.
  std::int8_t letters[32];
  std::memcpy(letters, &table[first], sizeof letters);
  const auto all_letters = [](V index) { return !any_above(index, splat<Code>(25)); };
  if (bytes.length < kVectorBytes) {
#if PAIRALIGN_VECTOR_BYTES == 64
    const __mmask64 used = _bzhi_u64(~std::uint64_t{0}, bytes.length);
    const V index =
        ((V)_mm512_mask_loadu_epi8(_mm512_set1_epi8(first), used, bytes.codes) | fold) - first;
    if (all_letters(index)) {
      const auto found =
          _mm512_maskz_mov_epi8(used, (__m512i)look_up(letters, (Vector<std::int8_t>)index));
      _mm512_mask_storeu_epi8(codes, used, found);
      return alphabet_of((V)found);
    }
#else
    if (bytes.length >= 8) {
      // Eight letters to a lane, of which the last overlap.
      const auto place = [&](int lane) { return std::min<Index>(8 * lane, bytes.length - 8); };
      Vector<std::uint64_t> eights{};
      PAIRALIGN_UNROLL for (int lane = 0; lane < kVectorBytes / 8; ++lane) {
        eights[lane] = eight_letters(bytes.codes + place(lane));
      }
      if (const V index = ((V)eights | fold) - first; all_letters(index)) {
        eights = (Vector<std::uint64_t>)look_up(letters, (Vector<std::int8_t>)index);
        PAIRALIGN_UNROLL for (int lane = 0; lane < kVectorBytes / 8; ++lane) {
          const std::uint64_t eight = eights[lane];
          std::memcpy(codes + place(lane), &eight, 8);
        }
        return alphabet_of((V)eights);
      }
    }
#endif
    return one_by_one(0, bytes.length) + 1;
  }
  V largest{};
  for (Index next = 0; next < bytes.length; next += kVectorBytes) {
    const Index k = std::min(next, bytes.length - kVectorBytes);
    const V index = (load(bytes.codes + k) | fold) - first;
    if (all_letters(index)) {
      const V found = (V)look_up(letters, (Vector<std::int8_t>)index);
      store(codes + k, found);
      largest = max(largest, found);
    } else {
      largest = max(largest, splat(one_by_one(k, k + kVectorBytes)));
    }
  }
  return alphabet_of(largest);
}

}  // namespace pairalign::PAIRALIGN_LEVEL
PAIRALIGN_END_LEVEL
