// What the core is asked: a scoring, options, and a pair of encoded sequences.
//
// Throughout the core, row i and column j of the table mean i target letters and j query letters
// used. A deletion moves down and an insertion moves right.
#pragma once

#include <algorithm>
#include <cstdint>
#include <stdexcept>
#include <vector>

#include "buffer.hpp"

namespace pairalign {

using Score = std::int64_t;
using Index = std::int64_t;
using Code = std::uint8_t;

// Below every real score, which Python keeps within 10^15, and still safe to add one to.
constexpr Score kRejected = -(Score{1} << 62);
constexpr Code kNoCode = 255;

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

  Score gap_cost(Index length) const { return cheaper_gap(gaps, length); }
  Score dearest_step() const { return std::max(mismatch, gaps[0].open + gaps[0].extend); }
};

struct Scheme {
  Score match = 0, mismatch = 0;  // Used if there is no matrix.
  int letters = 0;                // The side of the matrix, or 0.
  std::vector<Score> matrix;
  std::vector<std::uint8_t> same;  // Which pairs print as '='; empty if equal codes do.
  int pieces = 1;
  Gap gaps[2];  // gaps[0] extends more cheaply and opens more dearly. With one piece, both alike.
  Score best_pair = 0, worst_pair = 0;
  Costs costs;

  bool has_matrix() const { return letters > 0; }
  bool is_linear() const { return pieces == 1 && gaps[0].open == 0; }
  bool is_unit() const {
    return !has_matrix() && is_linear() && match == 0 && mismatch < 0 &&
           gaps[0].extend == -mismatch;
  }
  Score pair(Code target, Code query) const {
    if (has_matrix()) return matrix[target * letters + query];
    return target == query ? match : mismatch;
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

// How many letters may hang over each end for free.
struct Overhangs {
  Index target_start = 0, target_end = 0, query_start = 0, query_end = 0;
  bool none() const { return !(target_start | target_end | query_start | query_end); }
};

// A kernel that tests and benchmarks demand wherever it applies.
enum class Force { kAuto, kFull, kBand, kBitVectors, kWavefronts, kHandOver, kLanes, kLaneBand };

struct Options {
  bool local = false;
  Overhangs free_ends;  // 0 or 1 each, for the sequences as the kernels see them.
  Index min_overlap = 0;
  bool backwards = false;  // The kernels see both sequences reversed.
  bool gap_first = false;  // Walk back trying deletion, insertion, pair.
  Score min_score = kRejected;
  Index max_memory = 0;
  int threads = 1;
  Force force = Force::kAuto;

  Overhangs overhangs(Index rows, Index columns) const {
    if (local) return {rows, rows, columns, columns};
    const Index target = rows - min_overlap, query = columns - min_overlap;
    return {free_ends.target_start * target, free_ends.target_end * target,
            free_ends.query_start * query, free_ends.query_end * query};
  }
};

struct Letters {
  const Code* codes = nullptr;
  Index length = 0;

  // One more than the largest code.
  int alphabet() const {
    Code largest = 0;
    for (Index k = 0; k < length; ++k) largest = std::max(largest, codes[k]);
    return largest + 1;
  }
};

// Looks each byte up in a table of 256 codes, and returns one more than the largest found.
using Encode = int(Letters bytes, const Code* table, Code* codes);

// Copies of two sequences, as the kernels see them. Each has kPadding bytes on either side that
// match nothing in the other, so that vector loads need no bounds checks.
class Pair {
 public:
  static constexpr Index kPadding = 2 * kWidestVector;

  // The letters are codes already, unless `encode` and its table are given.
  Pair(Letters target_letters, Letters query_letters, const Options& options,
       Encode* encode = nullptr, const Code* table = nullptr);

  const Code* target;
  const Code* query;
  Index rows, columns;
  int alphabet;  // One more than the largest code in either.
  Overhangs free;

 private:
  SmallBuffer<Code, 4096> storage_;
};

// Puts a scoring in the form that Scheme promises.
Scheme make_scheme(Score match, Score mismatch, const std::vector<std::vector<Score>>& matrix,
                   const std::vector<std::vector<bool>>& same, std::vector<Gap> gaps);

// The scheme with the parts of target and query exchanged.
Scheme transposed(Scheme scheme);

// A scheme, and the match/mismatch scheme that it amounts to on the first few codes. EDNAFULL on
// plain A, C, G and T is one such, and then takes the faster kernels.
class Schemes {
 public:
  explicit Schemes(Scheme whole);
  const Scheme& for_alphabet(int alphabet) const {
    return alphabet <= plain_letters_ ? plain_ : whole_;
  }
  const Scheme& whole() const { return whole_; }
  void check(int alphabet) const {
    if (alphabet > (whole_.has_matrix() ? whole_.letters : kNoCode - 1)) {
      throw std::invalid_argument("a sequence has a code that the scheme lacks");
    }
  }

 private:
  Scheme whole_, plain_;
  int plain_letters_ = 0;
};

}  // namespace pairalign
