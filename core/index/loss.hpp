// What an alignment that reaches a floor must look like. The proof of index/ rests on this file.
//
// Loss. A query letter's gain is its best score against any letter of the target, or 0 if that is
// more. An alignment's loss is the sum of all the gains, less its score. It is a sum of parts, none
// negative: what each pair falls short of its gain, the gain of each letter that is inserted or
// hangs over, and the cost of each gap. Reaching a floor means losing at most so much.
//
// Pieces. Take pieces of the query, of k bases each, that do not overlap. An alignment leaves a
// piece intact if it pairs it with a copy, with no gap, and otherwise spoils it. With g the least
// gain of a base, each spoiled piece can be charged a price c, where c is at most
//
//   - what a base loses when paired with another base;
//   - the cost of a gap of one letter, since a deletion lies inside at most one piece;
//   - half the loss of inserting two bases, and k * (g + extend): an insertion that spoils r > 1
//     pieces has a letter from each of the outer two, and all of the other r - 2;
//   - k * g, if an end of the query may hang over. The innermost piece that this spoils may lose
//     just one base, so c - g is forgiven for each such end.
//
// Hence at most (loss + forgiven) / c pieces are spoiled, and the rest are intact. A target letter
// that spoils a piece for less than c is ambiguous; each proof allows for those.
//
// Drift. Several gaps cost at least as much as one of their total length. So neither the deleted
// nor the inserted letters number more than the longest gap that the loss pays for.
#pragma once

#include "index/kmer_index.hpp"
#include "model/boundary.hpp"
#include "model/scoring.hpp"

namespace pairalign {

class LossBound {
 public:
  // Whether pieces can have a price at all.
  static bool covers(const ScaledScoring& scoring, const Boundary& boundary);

  // Queries have codes below `alphabet`.
  LossBound(const ScaledScoring& scoring, const Boundary& boundary, const KmerIndex& index,
            int alphabet);

  // The score that has no loss.
  Score perfect(Letters query) const;
  // The price c for pieces of this length. Nothing can be proven unless it is positive.
  Score price(int length) const;
  Score forgiven(int length) const;  // At each end, if the query may hang over either.
  Index most_spoiled(Score loss, int length) const;
  Index most_drift(Score loss) const;  // Only if extending a gap costs something.
  // Whether the target's letters that are not bases count as ambiguous.
  bool has_ambiguous() const { return has_ambiguous_; }
  // The loss of one edit, on the high side. Only guesses use it.
  Score usual_edit() const { return usual_edit_; }

 private:
  const ScaledScoring& scoring_;
  std::array<Score, 256> gains_{};
  Score least_gain_, price_, usual_edit_;
  int overhanging_ends_;
  bool has_ambiguous_ = false;
};

}  // namespace pairalign
