// Where each k-mer occurs in some records, which are laid end to end. A query's two strands are
// looked up in turn.
//
// The records' four commonest letters are their bases, and each is a digit of two bits. Where
// those are not most of the letters, as in proteins, every letter is a base and they share the
// digits. Positions are sorted by their first few digits, so the occurrences of any shorter k-mer
// lie together too. The spare bits of a position hold the digits that come next. Another letter, or
// a record's end, reads as digit 0, which can add a false occurrence and never hides a true one.
//
// It takes 4 bytes a letter for the positions, and at most 3 for the table of where they begin.
#pragma once

#include <array>
#include <vector>

#include "model/types.hpp"
#include "runtime/buffer.hpp"
#include "runtime/progress.hpp"

namespace pairalign {

// Letters `from` up to `to`.
struct Stretch {
  Index from = 0, to = 0;
  Index length() const { return to - from; }
  bool holds(Stretch other) const { return from <= other.from && other.to <= to; }
};

class KmerIndex {
 public:
  using Kmer = std::uint32_t;  // The first digit is the highest.
  static constexpr unsigned kNoDigit = 4;
  static constexpr Index kMostLetters = Index{1} << 30;

  // The records must outlive the index. With `takes_all`, every letter is a base in any case.
  KmerIndex(std::vector<Letters> records, Progress& progress, bool takes_all = false);

  bool is_dna() const { return is_dna_; }
  Index length() const { return bounds_.back(); }
  Index records() const { return static_cast<Index>(records_.size()); }
  Letters record(Index number) const { return records_[number]; }
  Stretch place_of(Index record) const { return {bounds_[record], bounds_[record + 1]}; }
  Index record_at(Index position) const {
    return std::upper_bound(bounds_.begin() + 1, bounds_.end() - 1, position) - bounds_.begin() - 1;
  }

  // The least k at which one k-mer in `rarity` occurs by chance, if the index can tell so many.
  int k_for(Index rarity) const;
  int usual_k() const { return k_for(kUsualRarity); }
  int longest_k() const { return longest_k_; }
  // The occurrences that a k-mer of like composition has by chance.
  double chance_occurrences(int k) const { return chance_[k]; }

  unsigned digit(Code code) const { return digits_[code]; }
  // Each letter that the records have, and the runs of those that are not bases.
  const std::vector<Code>& letters() const { return letters_; }
  const std::vector<Stretch>& other_runs() const { return other_runs_; }
  std::size_t bytes() const;

  // Calls visit(start, kmer) for k-mers of bases in the query, in order, at least `stride` apart.
  // The letters that strides leave over are shared between the ends.
  template <class Visit>
  void each_seed(Letters query, int k, int stride, Visit visit) const {
    const Kmer mask = ~Kmer{0} >> (32 - 2 * k);
    Kmer kmer = 0;
    for (Index start = query.length % stride / 2, end = 0, other = -1; start + k <= query.length;) {
      for (end = std::max(end, start); end < start + k; ++end) {
        const unsigned next = digit(query.codes[end]);
        kmer = kmer << 2 | (next & 3);
        other = next == kNoDigit ? end : other;
      }
      if (other < start) visit(start, kmer & mask);
      start = other < start ? start + stride : other + 1;
    }
  }

  // Entries among which are all the occurrences of a k-mer.
  struct Bucket {
    const std::uint32_t *first, *last;
    Index size() const { return last - first; }
  };
  void prefetch(Kmer kmer, int k) const { fetch_early(&starts_[key(kmer, k)]); }
  Bucket bucket(Kmer kmer, int k) const {
    const Kmer first = key(kmer, k), keys = 1u << 2 * std::max(key_digits_ - k, 0);
    return {&entries_[starts_[first]], &entries_[starts_[first + keys]]};
  }
  // An entry of the k-mer's bucket is an occurrence if its bits under the first are the second.
  std::pair<std::uint32_t, std::uint32_t> test_for(Kmer kmer, int k) const {
    const int unused = 32 - 2 * std::max(k - key_digits_, 0);
    return {static_cast<std::uint32_t>(~std::uint64_t{0} << unused),
            static_cast<std::uint32_t>(std::uint64_t{kmer} << unused)};
  }
  bool is_occurrence(std::uint32_t entry, Kmer kmer, int k) const {
    const auto [bits, wanted] = test_for(kmer, k);
    return (entry & bits) == wanted;
  }
  // Calls visit(position) for each occurrence in a bucket, for as long as that gives true. Several
  // entries are tested at once, as a branch on each would often be mispredicted.
  template <class Visit>
  void each_occurrence(Bucket bucket, Kmer kmer, int k, Visit visit) const {
    static constexpr unsigned kBits[kAtOnce] = {1,   2,   4,    8,    16,   32,   64,    128,
                                                256, 512, 1024, 2048, 4096, 8192, 16384, 32768};
    const auto [bits, wanted] = test_for(kmer, k);
    for (Index first = 0; first < bucket.size(); first += kAtOnce) {
      const std::uint32_t* const entries = bucket.first + first;
      unsigned found = 0;
      for (int n = 0; n < kAtOnce; ++n)
        found |= kBits[n] & -unsigned{(entries[n] & bits) == wanted};
      found &= (1u << std::min<Index>(bucket.size() - first, kAtOnce)) - 1;
      for (; found; found &= found - 1) {
        if (!visit(position(entries[__builtin_ctz(found)]))) return;
      }
    }
  }
  Index position(std::uint32_t entry) const { return entry & (~0u >> spare_bits()); }

 private:
  // Short reads need short seeds, and can bear a chance occurrence for one in three.
  static constexpr Index kUsualRarity = 3;
  static constexpr int kAtOnce = 16;  // So many entries can be read from any bucket's start.

  int spare_bits() const { return 2 * (longest_k_ - key_digits_); }
  Kmer key(Kmer kmer, int k) const {
    return static_cast<Kmer>(std::uint64_t{kmer} << 2 * key_digits_ >> 2 * k);
  }
  void choose_bases(Progress& progress, bool takes_all);
  template <class Visit>
  void each_kmer(Progress& progress, Visit visit) const;

  std::vector<Letters> records_;
  std::vector<Index> bounds_{0};
  bool is_dna_ = true;
  Index indexed_ = 0;
  int key_digits_ = 1, longest_k_ = 0;
  std::array<std::uint8_t, 256> digits_;
  std::array<double, 18> chance_;
  std::vector<Code> letters_;
  std::vector<Stretch> other_runs_;
  Buffer<std::uint32_t> starts_, entries_;
};

inline void fetch_early(KmerIndex::Bucket bucket) {
  fetch_early(bucket.first), fetch_early(bucket.first + 15);
}

}  // namespace pairalign
