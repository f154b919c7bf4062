#include "tiled/seeds.hpp"

#include "tiled/words.hpp"

namespace pairalign {

// Longer words are less often present by chance, but more often hold two edits and count one.
Seeds::Seeds(const Pair& pair, Index edits, Progress& progress)
    : length_(word_length(pair, std::min<Index>(pair.rows / (edits + 1), 1024))),
      broken_(pair.rows / length_ + 1) {
  // A Bloom filter. A collision only makes a word seem present, which weakens the bound safely.
  int bits = 6;
  while (bits < 28 && (Index{1} << bits) < 16 * pair.columns) ++bits;
  std::vector<std::uint64_t> seen(std::size_t{1} << (bits - 6));
  const auto word_of = [seen = seen.data(), bits](std::uint64_t hash) {
    return seen + (hash >> (64 - bits) >> 6);
  };
  const auto bits_of = [](std::uint64_t hash) {
    constexpr std::uint64_t kOne = 1;
    return kOne << (hash >> 36 & 63) | kOne << (hash >> 30 & 63) | kOne << (hash >> 24 & 63);
  };
  each_query_word(pair, length_, progress,
                  [=](Index, std::uint64_t hash) { *word_of(hash) |= bits_of(hash); });
  for (Index word = pair.rows / length_; word-- > 0;) {
    const std::uint64_t hash = hash_word(pair.target + word * length_, length_);
    broken_[word] = broken_[word + 1] + ((~*word_of(hash) & bits_of(hash)) != 0);
  }
}

}  // namespace pairalign
