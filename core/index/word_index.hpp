// Where each short word occurs in one target.
//
// The target's four commonest letters are its bases, and each is a digit of two bits. Positions
// are sorted by their first few digits, so the copies of any shorter word lie together too. The
// spare bits of a position hold the digits that come next. Another letter, or the target's end,
// reads as digit 0, which can add a false copy and never hides a true one.
//
// It takes 4 bytes a letter for the positions, and from rarity / 4 to rarity for the table of where
// they begin.
#pragma once

#include <array>
#include <vector>

#include "model/types.hpp"
#include "runtime/buffer.hpp"
#include "runtime/progress.hpp"

namespace pairalign {

// Target letters `from` up to `to`.
struct Stretch {
  Index from = 0, to = 0;
  Index length() const { return to - from; }
  bool holds(Stretch other) const { return from <= other.from && other.to <= to; }
};

class WordIndex {
 public:
  using Word = std::uint32_t;  // The first digit is the highest.
  static constexpr unsigned kNoDigit = 4;

  // The longest word has a copy by chance at most one time in `rarity`, unless the target is huge.
  WordIndex(Letters target, Index rarity, Progress& progress);

  // False, and nothing is indexed, unless most of the letters are bases.
  bool is_usable() const { return longest_word_ > 0; }
  Index length() const { return length_; }
  int longest_word() const { return longest_word_; }
  unsigned digit(Code code) const { return digits_[code]; }
  // Each letter that the target has, and the runs of those that are not bases.
  const std::vector<Code>& letters() const { return letters_; }
  const std::vector<Stretch>& other_runs() const { return other_runs_; }
  std::size_t bytes() const;

  // Entries among which are all the copies of a word.
  struct Bucket {
    const std::uint32_t *first, *last;
    Index size() const { return last - first; }
  };
  void prefetch(Word word, int length) const { fetch_early(&starts_[key(word, length)]); }
  Bucket bucket(Word word, int length) const {
    const Word first = key(word, length), keys = 1u << 2 * std::max(key_digits_ - length, 0);
    return {&entries_[starts_[first]], &entries_[starts_[first + keys]]};
  }
  // Whether an entry of the word's bucket is a copy.
  bool is_copy(std::uint32_t entry, Word word, int length) const {
    const int bits = 2 * std::max(length - key_digits_, 0);
    return std::uint64_t{entry} >> (32 - bits) == (word & ((1u << bits) - 1));
  }
  Index position(std::uint32_t entry) const { return entry & (~0u >> 2 * spare_digits()); }

 private:
  int spare_digits() const { return longest_word_ - key_digits_; }
  Word key(Word word, int length) const {
    return static_cast<Word>(std::uint64_t{word} << 2 * key_digits_ >> 2 * length);
  }
  Index choose_bases(Letters target, Progress& progress);
  template <class Visit>
  void each_word(Letters target, Progress& progress, Visit visit) const;

  Index length_, indexed_ = 0;
  int key_digits_ = 1, longest_word_ = 0;
  std::array<std::uint8_t, 256> digits_;
  std::vector<Code> letters_;
  std::vector<Stretch> other_runs_;
  Buffer<std::uint32_t> starts_, entries_;
};

}  // namespace pairalign
