// What an alignment that reaches a lower bound must look like. All proofs from seeds rest on this.
//
// Penalty. A query letter's gain is its best score against any letter of the target, or 0 if that
// is more. An alignment's penalty is the sum of all the gains, less its score. It is a sum of
// parts, none negative: what each pair falls short of its gain, the gain of each letter that is
// inserted or hangs over, and the cost of each gap and clip.
//
// Seeds. Take k-mers of the query that do not overlap. An alignment breaks a seed unless it pairs
// it with an occurrence, with no gap. With g the least gain of a base, each broken seed can be
// charged c, the least of
//
//   - the penalty of pairing a base with another base;
//   - the cost of a gap of one letter, since a deletion lies inside at most one seed;
//   - half the penalty of inserting two bases, and k * (g + extend): an insertion that breaks r > 1
//     seeds has a letter from each of the outer two, and all of the other r - 2;
//   - k * g, if an end of the query may hang over. The innermost seed that this breaks may lose
//     just one base, so at each such end some of its charge is forgiven.
//
// Likewise a seed with two errors, or a gap of two letters, can be charged about twice as much. A
// target letter that breaks a seed for less than c is ambiguous, and each run of them has an
// allowance.
//
// Drift. Several gaps cost at least as much as one of their total length. So neither the deleted
// nor the inserted letters number more than the longest gap that the penalty pays for.
#pragma once

#include <optional>

#include "index/kmer_index.hpp"
#include "model/problem.hpp"

namespace pairalign {

// For the sequences as they were given, whichever way the kernels read them.
inline Boundary given_boundary(const Options& options) {
  return options.backwards ? options.boundary.mirrored() : options.boundary;
}

class Penalties {
 public:
  // Whether broken seeds can be charged at all.
  static bool covers(const ScaledScoring& scoring, const Boundary& boundary);

  // Queries have codes below `alphabet`.
  Penalties(const ScaledScoring& scoring, const Boundary& boundary, const KmerIndex& index,
            int alphabet);
  // For any target, if all letters score as the first does against itself and the next.
  Penalties(const ScaledScoring& scoring, const Boundary& boundary);

  // The score that has no penalty.
  Score perfect(Letters query) const;

  // Whether a base that is paired with itself has none.
  bool are_matches_free() const { return are_matches_free_; }

  // The charge c for a seed with more than so many errors, 0 or 1. With none, nothing is proven.
  Score charge(int k, int errors = 0) const;
  // The least penalty of a seed's one error. That at an edge is its first or last letter's.
  struct Errors {
    Score substitution, deletion, insertion, at_edge;
  };
  const Errors& errors() const { return errors_; }

  // At the start and at the end of a query whose seeds lie in these letters.
  std::array<Score, 2> forgiven(Score charge, Letters query, Stretch seeds) const;

  bool has_ambiguous() const { return against_other_ < one_error_; }
  // The most that a run of so many letters that are not bases takes off the charges of exact seeds.
  Score allowance(Index run, int k) const;

  Index most_drift(Score penalty) const;
  // The penalty of one edit, on the high side. Only guesses use it.
  Score usual_edit() const { return usual_edit_; }

 private:
  template <class Codes, class IsBase>
  Penalties(const ScaledScoring& scoring, const Boundary& boundary, const Codes& in_target,
            int alphabet, IsBase is_base);

  const ScaledScoring& scoring_;
  std::array<Score, 256> gains_{};
  std::array<std::optional<Score>, 2> overhangs_;  // The least cost of one at each end, if allowed.
  bool are_matches_free_ = true;
  bool are_alike_;  // The gains.
  Errors errors_;
  Score least_gain_, against_other_, one_error_, two_errors_, usual_edit_;
};

}  // namespace pairalign
