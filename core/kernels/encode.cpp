// Bytes to codes. For a nearly identical pair this would otherwise take longer than aligning.
#include "kernels/vectors.hpp"
#include "model/problem.hpp"

PAIRALIGN_BEGIN_LEVEL
namespace pairalign::PAIRALIGN_LEVEL {

int encode(Letters bytes, const Code* table, Code* codes) {
  using V = Vector<Code>;
  const auto one_by_one = [&](Index from, Index to) {
    Code largest = 0;
    for (Index k = from; k < to; ++k) largest = std::max(largest, codes[k] = table[bytes.codes[k]]);
    return largest;
  };
  if (bytes.length < kVectorBytes) return one_by_one(0, bytes.length) + 1;

  // Both cases of a letter have one code, so the 26 from 'a' on serve for either.
  const auto* letters = reinterpret_cast<const std::int8_t*>(&table[Code{'a'}]);
  V largest{};
  for (Index next = 0; next < bytes.length; next += kVectorBytes) {
    const Index k = std::min(next, bytes.length - kVectorBytes);
    const V index = (load(bytes.codes + k) | 0x20) - 'a';
    if (equal_bits(min(index, splat<Code>(26)), splat<Code>(26))) {
      one_by_one(k, k + kVectorBytes);
    } else {
      store(codes + k, (V)look_up(letters, (Vector<std::int8_t>)index));
    }
    largest = max(largest, load(codes + k));
  }
  Code lanes[kVectorBytes];
  store(lanes, largest);
  return Letters{lanes, kVectorBytes}.alphabet();
}

}  // namespace pairalign::PAIRALIGN_LEVEL
PAIRALIGN_END_LEVEL
