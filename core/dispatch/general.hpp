// What the ordinary kernels and proofs do not take: uneven gaps, and more letters than a byte
// holds. Such a pair is restated for them where that is possible, and otherwise goes to the prefix
// scan.
#pragma once

#include "dispatch/batch.hpp"

namespace pairalign {

// As `solve`, `solve_batch` and `score_grid`, which hand over where the scoring `is_general`.
Path solve_general(const Aligner& aligner, const Pair& pair, bool trace, Progress& progress);
std::vector<Path> solve_general(const Aligner& aligner, std::vector<Job> jobs, int alphabet,
                                bool trace, Progress& progress);
void score_general(const Aligner& aligner, const std::vector<Letters>& targets,
                   const std::vector<Letters>& queries, int alphabet, Score* scores, Index stride,
                   Progress& progress);

// Codes for two lists, equal where the items are. Each item has a key, whose `hash()` and == agree.
class ItemCodes {
 public:
  template <class TargetKey, class QueryKey>
  ItemCodes(Index rows, Index columns, TargetKey target_key, QueryKey query_key)
      : rows_(rows), columns_(columns), codes_(rows + columns) {
    // Each slot is empty, or has the code of an item: 1 more than its first place in the target.
    // A short list gets more spare slots, as a collision costs it more than clearing them.
    const int bits = (rows < 64 ? 67 : 66) - __builtin_clzll(rows | 4);
    const std::size_t size = std::size_t{1} << bits;
    const SmallBuffer<WideCode, 512> slots(size);
    std::fill_n(slots.data(), size, 0);
    const auto find = [&](const auto& key) -> WideCode& {
      std::size_t at = key.hash() * 0x9E3779B97F4A7C15 >> (64 - bits);
      while (slots[at] && !(target_key(slots[at] - 1) == key)) at = (at + 1) & (size - 1);
      return slots[at];
    };
    for (Index i = 0; i < rows; ++i) {
      WideCode& slot = find(target_key(i));
      codes_[i] = slot = slot ? slot : static_cast<WideCode>(i + 1);
    }
    for (Index j = 0; j < columns; ++j) codes_[rows + j] = find(query_key(j));
  }

  // Uses the codes up. The scoring is by match and mismatch.
  Path solve(const Aligner& aligner, bool trace, Progress& progress);

 private:
  Index renumber();

  Index rows_, columns_;
  SmallBuffer<WideCode, 512> codes_;
};

// The key of a character.
struct CodePoint {
  WideCode value;
  std::uint64_t hash() const { return value; }
  bool operator==(CodePoint other) const { return value == other.value; }
};

Path solve_wide(const Aligner& aligner, const WidePair& pair, bool trace, Progress& progress);

}  // namespace pairalign
