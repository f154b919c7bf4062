// Two table lookups for each vector, one by each half of its bytes.
#include "kernels/members.hpp"

#include "kernels/vectors.hpp"

PAIRALIGN_BEGIN_LEVEL
namespace pairalign::PAIRALIGN_LEVEL {

#if defined(__aarch64__) || PAIRALIGN_VECTOR_BYTES > 16
constexpr bool kHasShuffle = true;
#else
constexpr bool kHasShuffle = false;  // The caller's own loop is then quicker.
#endif

bool all_members(Letters text, const Code* end, const AsciiSet& set) {
  using V = Vector<Code>;
  using Signed = Vector<std::int8_t>;
  static constexpr std::int8_t kBits[32] = {1, 2, 4, 8, 16, 32, 64, -128};
  const auto outsiders = [&](const Code* bytes) {
    const V some = load(bytes);
    const Signed found =
        look_up(set.rows, (Signed)(some & 15)) & look_up(kBits, (Signed)(some >> 4));
    return equal_bits((V)found, V{});
  };
  if (!kHasShuffle) return false;
  if (text.length < kVectorBytes) {
    if (end - text.codes < kVectorBytes) return false;
    const std::uint64_t found = outsiders(text.codes);
    return !found || __builtin_ctzll(found) >= text.length;
  }
  for (Index next = 0; next < text.length; next += kVectorBytes) {
    if (outsiders(text.codes + std::min(next, text.length - kVectorBytes))) return false;
  }
  return true;
}

}  // namespace pairalign::PAIRALIGN_LEVEL
PAIRALIGN_END_LEVEL
