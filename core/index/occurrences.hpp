// The occurrences of a query's seeds, and the windows of an index that they leave open.
//
// An occurrence's diagonal is its place in the index less the seed's place in the query. By
// penalties.hpp, an alignment has the charge of every seed, less what it saves by the occurrences
// that it uses: all of the charge for an exact one, and some for one with an error. So an alignment
// within a given penalty needs to save so much, on diagonals at most `drift` apart. Any one of
// them, d, confines the alignment to letters d - drift up to d + query length + drift.
//
// Ambiguous letters save some more. So a little less is needed, and any place where an alignment
// could meet a greater allowance than that is a window too.
#pragma once

#include "index/variants.hpp"

namespace pairalign {

// Which seeds to look up: the first `most` of `k` bases, each with up to so many errors, 0 or 1.
struct Seeding {
  int k, errors = 0;
  Index most = KmerIndex::kMostLetters;
};

// It keeps its memory from one query to the next.
class Occurrences {
 public:
  // Chooses the seeds, and tells how many entries of the index `confine` would read.
  Index look_up(const KmerIndex& index, const Penalties& penalties, Letters query, Seeding seeding);

  // Sets windows, in order, such that every alignment with at most this penalty lies
  // inside one, or inside `filled`. It is false if the seeds are too few to tell.
  bool confine(Score penalty, Stretch filled, std::vector<Stretch>& windows);

 private:
  static constexpr int kKinds = kSeedErrors;
  // A seed, or a k-mer that is one error from it.
  struct Variant {
    KmerIndex::Kmer kmer;
    int k;
    // To add to an occurrence's position, in the high half, to make it as `found_` has them.
    std::uint64_t tag;
    KmerIndex::Bucket bucket;
  };
  // An occurrence is its diagonal, plus the query's length, above its seed's number and its kind.
  Index diagonal(std::uint64_t found) const {
    return static_cast<Index>(found >> 32) - query_.length;
  }

  void read_entries(Stretch ignored);
  void keep_dense(Index drift, Score needed);
  Score allow_for_ambiguous(Score needed, Index span, std::vector<Stretch>& windows) const;

  const KmerIndex* index_ = nullptr;
  const Penalties* penalties_ = nullptr;
  Letters query_;
  int k_ = 0;
  Score all_charges_ = 0;  // Less what is forgiven.
  Savings savings_;
  Index seeds_ = 0, entries_ = 0, count_ = 0;
  std::vector<Variant> variants_;
  Buffer<std::uint64_t> found_;
  std::vector<std::uint32_t> bins_;
  // Of each seed, how many occurrences of each kind are in a range, and a bit for each kind.
  struct InRange {
    int counts[kKinds];
    unsigned kinds;
  };
  std::vector<InRange> in_range_;
};

}  // namespace pairalign
