// What a pair of letters earns and what a gap costs, in whole numbers.
#pragma once

#include <memory>
#include <stdexcept>
#include <vector>

#include "model/types.hpp"

namespace pairalign {

struct Gap {
  Score open = 0, extend = 0;
};

inline Score cheaper_gap(const Gap (&gaps)[2], Index length) {
  if (length <= 0) return 0;
  return std::min(gaps[0].open + length * gaps[0].extend, gaps[1].open + length * gaps[1].extend);
}

// Match/mismatch scores as costs with a free match. In global mode every letter is either paired
// or in a gap, so charging each half a match bonus changes all alignments of a pair alike:
//     2 * score = match * letters - unit * cost
struct Costs {
  Score unit = 0;  // 0 if the scores have no such form with small, positive costs.
  Score mismatch = 0;
  Gap gaps[2];
  // A bit for each cost below 64 that no path has. Its wavefront is the same as the one before.
  std::uint64_t impossible = 0;

  bool is_possible(Score cost) const { return cost >= 64 || !(impossible >> cost & 1); }
  // For the traceback, which takes a cost as a negative score.
  static constexpr Score match = 0;
  Score pair_at(Code target, Code query, Index) const { return target == query ? 0 : -mismatch; }
  Score gap_cost(Index length) const { return cheaper_gap(gaps, length); }
  Score dearest_step() const { return std::max(mismatch, gaps[0].open + gaps[0].extend); }
};

// What an insertion that leaves from a column, and one that arrives at it, pay for that.
struct InsertionTerms {
  Score leaving = 0, arriving = 0;
};

struct ColumnGaps {
  Gap deletion;
  InsertionTerms insertion;
  Gap next_letter;  // Of the query, as the start of an insertion.
};

// Gaps whose cost depends on their kind, or on the position in a profile. Openings may be negative.
struct UnevenGaps {
  int pieces = 1;
  Gap deletion[2], insertion[2];      // With one piece, both alike.
  std::vector<ColumnGaps> by_column;  // If not empty, these take their place.
};

struct ScaledScoring {
  Score match = 0, mismatch = 0;  // Used if there is no matrix.
  int letters = 0;                // The side of the matrix, or 0.
  std::vector<Score> matrix;
  std::vector<std::uint8_t> same;  // Which pairs print as '='; empty if equal codes do.
  int pieces = 1;
  Gap gaps[2];  // gaps[0] extends more cheaply and opens more dearly. With one piece, both alike.
  Score best_pair = 0, worst_pair = 0;
  Costs costs;
  // A profile: [query position][target code]. Its matrix is all zeros, and the query's codes only
  // say which pairs print as '='.
  std::vector<Score> by_position;
  // The same in rows of kPositionBytes, if the letters are no more and the scores fit.
  static constexpr int kPositionBytes = 32;
  std::vector<std::int8_t> bytes_by_position;
  // With a matrix: the best score of each code, or of a profile's position, and at least 0.
  std::vector<Score> most_for_target, most_for_query;

  // If set, `gaps` and `costs` mean nothing, and only dispatch/general.hpp takes the scoring.
  std::shared_ptr<const UnevenGaps> uneven;
  bool is_text = false;  // In a batch, codes from kAscii on are then the bytes of UTF-8.
  static constexpr int kAscii = 128;

  bool is_utf8(int alphabet) const { return is_text && alphabet > kAscii; }
  bool is_general(int alphabet) const { return uneven || is_utf8(alphabet); }
  bool has_matrix() const { return letters > 0; }
  bool is_profile() const { return !by_position.empty(); }
  const Score* position(Index j) const { return &by_position[j * letters]; }
  bool is_linear() const { return pieces == 1 && gaps[0].open == 0; }
  bool is_unit() const {
    return !has_matrix() && is_linear() && match == 0 && mismatch < 0 &&
           gaps[0].extend == -mismatch && !uneven;
  }
  Score pair(Code target, Code query) const {
    if (has_matrix()) return matrix[target * letters + query];
    return target == query ? match : mismatch;
  }
  // The same for the query letter at position j, from 0. Only this is right for a profile.
  Score pair_at(Code target, Code query, Index j) const {
    if (!has_matrix()) return target == query ? match : mismatch;
    return is_profile() ? position(j)[target] : matrix[target * letters + query];
  }
  bool is_match(Code target, Code query) const {
    return same.empty() ? target == query : same[target * letters + query] != 0;
  }
  Score gap_cost(Index length) const { return cheaper_gap(gaps, length); }
  // The most that one column can change a score by.
  Score largest_step() const {
    return std::max(
        {best_pair, -worst_pair, gaps[0].open + gaps[0].extend, gaps[1].open + gaps[1].extend});
  }
};

// Puts a scoring in the form that ScaledScoring promises.
ScaledScoring make_scoring(Score match, Score mismatch,
                           const std::vector<std::vector<Score>>& matrix,
                           const std::vector<std::vector<bool>>& same, std::vector<Gap> gaps);

// A scoring with a matrix, made to score by the query's position instead.
ScaledScoring with_profile(ScaledScoring scoring, std::vector<Score> by_position);

// With one or two pieces for each kind of gap. `by_position`, if not empty, has the deletion and
// then the insertion of each position of a profile, in its own order even if read `backwards`.
ScaledScoring with_uneven_gaps(ScaledScoring scoring, const std::vector<Gap>& deletion,
                               const std::vector<Gap>& insertion,
                               const std::vector<Gap>& by_position, bool backwards);

// The scoring with each pair's score multiplied and then added to, and one cost for every gap.
ScaledScoring rescored(const ScaledScoring& scoring, Score times, Score added, Gap gap);

// The scoring with the parts of target and query exchanged. Not for a profile.
ScaledScoring transposed(ScaledScoring scoring);

// A scoring, and the match/mismatch scoring that it amounts to on the first few codes. EDNAFULL on
// plain A, C, G and T is one such, and then takes the faster kernels.
class Scorings {
 public:
  explicit Scorings(ScaledScoring whole);
  const ScaledScoring& for_alphabet(int alphabet) const {
    return alphabet <= plain_letters_ ? plain_ : whole_;
  }
  const ScaledScoring& whole() const { return whole_; }
  void check(int alphabet) const {
    if (alphabet > (whole_.has_matrix() ? whole_.letters : kNoCode - 1)) {
      throw std::invalid_argument("a sequence has a code that the scoring lacks");
    }
  }

 private:
  ScaledScoring whole_, plain_;
  int plain_letters_ = 0;
};

}  // namespace pairalign
