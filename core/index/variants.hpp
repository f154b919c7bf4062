// What a target can have where a seed has one error.
#pragma once

#include "index/penalties.hpp"

namespace pairalign {

enum SeedError { kNoError, kAtEdge, kSubstituted, kGapped, kSeedErrors };

// What an occurrence with each kind of error takes off a seed's charge.
struct Savings {
  Savings() = default;
  Savings(const Penalties::Errors& errors, Score charge)
      : inserts(errors.insertion < charge),
        // An insertion has no less a penalty than a deletion.
        by_error{charge, charge - errors.at_edge, charge - errors.substitution,
                 charge - errors.deletion} {
    for (Score& saving : by_error) saving = std::max<Score>(saving, 0);
  }

  bool inserts = false;  // Whether an inserted letter leaves anything to save.
  Score by_error[kSeedErrors] = {};
};

// Calls visit(error, kmer, k, skipped) for each variant that saves anything. It begins `skipped`
// letters into the seed. The index reads any other letter as a base, but begins no k-mer with one;
// so an error at an edge is found by the rest of the seed.
template <class Visit>
void each_variant(const KmerIndex& index, const Savings& savings, std::uint64_t kmer, int k,
                  Visit visit) {
  const auto add = [&](SeedError error, std::uint64_t digits, int length, int skipped = 0) {
    if (!savings.by_error[error]) return;
    if (length > index.longest_k()) digits >>= 2, --length;
    visit(error, static_cast<KmerIndex::Kmer>(digits), length, skipped);
  };
  const auto last = [&](int bits) { return kmer & ((std::uint64_t{1} << bits) - 1); };
  add(kAtEdge, last(2 * k - 2), k - 1, 1);
  add(kAtEdge, kmer >> 2, k - 1);
  for (int bits = 2; bits < 2 * k; bits += 2) {
    // The seed's letters up to one, and those after it. In a run of one letter, gaps are all alike.
    const std::uint64_t head = kmer >> bits, tail = last(bits);
    const bool is_first = bits == 2 * k - 2;
    for (std::uint64_t digit = 0; digit < 4; ++digit) {
      if (is_first || digit != (head & 3)) add(kGapped, (head << 2 | digit) << bits | tail, k + 1);
      if (!is_first && digit) add(kSubstituted, kmer ^ digit << bits, k);
    }
    if (savings.inserts && !is_first) add(kGapped, head >> 2 << bits | tail, k - 1);
  }
}

}  // namespace pairalign
