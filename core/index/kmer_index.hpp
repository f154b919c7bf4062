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

  // The records must outlive the index.
  KmerIndex(std::vector<Letters> records, Progress& progress);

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
  template <class Visit>
  void each_seed(Letters query, int k, int stride, Visit visit) const {
    const Kmer mask = ~Kmer{0} >> (32 - 2 * k);
    Kmer kmer = 0;
    for (Index end = 0, due = k; end < query.length;) {
      const unsigned next = digit(query.codes[end++]);
      kmer = kmer << 2 | (next & 3);
      if (next == kNoDigit) due = std::max(due, end + k);
      if (end == due) visit(end - k, kmer & mask), due += stride;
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
  // Whether an entry of the k-mer's bucket is an occurrence.
  bool is_occurrence(std::uint32_t entry, Kmer kmer, int k) const {
    const int bits = 2 * std::max(k - key_digits_, 0);
    return std::uint64_t{entry} >> (32 - bits) == (kmer & ((1u << bits) - 1));
  }
  Index position(std::uint32_t entry) const { return entry & (~0u >> spare_bits()); }

 private:
  // Short reads need short seeds, and can bear a chance occurrence for one in three.
  static constexpr Index kUsualRarity = 3;

  int spare_bits() const { return 2 * (longest_k_ - key_digits_); }
  Kmer key(Kmer kmer, int k) const {
    return static_cast<Kmer>(std::uint64_t{kmer} << 2 * key_digits_ >> 2 * k);
  }
  void choose_bases(Progress& progress);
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

}  // namespace pairalign
