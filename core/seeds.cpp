#include "seeds.hpp"

#include "words.hpp"

namespace pairalign {

// Longer words are more often missed by chance, but count two edits as one more often too.
Seeds::Seeds(const Pair& pair, Watch& watch)
    : length_(word_length(pair, 16)), broken_(pair.rows / length_ + 1) {
  // One bit a hash. A collision only makes a word seem present, which weakens the bound safely.
  int bits = 6;
  while (bits < 28 && (Index{1} << bits) < 16 * pair.columns) ++bits;
  std::vector<std::uint64_t> seen(std::size_t{1} << (bits - 6));
  const auto word_of = [seen = seen.data(), bits](std::uint64_t hash) {
    return seen + (hash >> (64 - bits) >> 6);
  };
  const auto bit_of = [bits](std::uint64_t hash) {
    return std::uint64_t{1} << (hash >> (64 - bits) & 63);
  };
  each_query_word(pair, length_, watch,
                  [=](Index, std::uint64_t hash) { *word_of(hash) |= bit_of(hash); });
  for (Index word = pair.rows / length_; word-- > 0;) {
    const std::uint64_t hash = hash_word(pair.target + word * length_, length_);
    broken_[word] = broken_[word + 1] + !(*word_of(hash) & bit_of(hash));
  }
}

}  // namespace pairalign
