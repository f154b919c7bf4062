// Hashing the short words of a sequence.
#pragma once

#include <cstring>

#include "model/problem.hpp"
#include "runtime/progress.hpp"

namespace pairalign {

// The length, 8 to 16, at which about one word of DNA in `rarity` occurs in the query by chance.
inline int word_length(const Pair& pair, Index rarity) {
  int length = 8;
  while (length < 16 && (Index{1} << (2 * length)) < pair.columns * rarity) ++length;
  return length;
}

// The high bits are the well mixed ones.
inline std::uint64_t hash_word(const Code* word, int length) {
  std::uint64_t head, tail;
  std::memcpy(&head, word, 8);
  std::memcpy(&tail, word + length - 8, 8);
  return (head * 0x9E3779B97F4A7C15 + tail) * 0xC2B2AE3D27D4EB4F;
}

// Calls visit(j, hash) for the word at each position j of the query.
template <class Visit>
void each_query_word(const Pair& pair, int length, Progress& progress, Visit visit) {
  constexpr Index kWordsPerPoll = 1 << 20;
  const Index count = pair.columns - length + 1;
  const Code* const query = pair.query;
  for (Index first = 0; first < count; first += kWordsPerPoll) {
    const Index last = std::min(first + kWordsPerPoll, count);
    for (Index j = first; j < last; ++j) visit(j, hash_word(query + j, length));
    progress.poll();
  }
}

}  // namespace pairalign
