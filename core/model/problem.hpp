// What the core is asked: a scoring, options, and a pair of encoded sequences.
//
// Throughout the core, row i and column j of the table mean i target letters and j query letters
// used. A deletion moves down and an insertion moves right. Some words recur:
//
//   explain   a move explains a cell if it gives exactly that cell's score
//   piece     of a gap cost, one of its two formulas
//   record    of a row or a lane, its best score so far; to record cells is to keep them
//   plain     a boundary that needs no tiles (Boundary::is_plain)
#pragma once

#include "model/boundary.hpp"
#include "model/scoring.hpp"
#include "runtime/buffer.hpp"

namespace pairalign {

// Which kernel tests and benchmarks demand wherever it applies. dispatch/force.hpp lists them.
enum class Force : int;

struct Options {
  Boundary boundary;
  bool backwards = false;  // The kernels see both sequences reversed.
  bool gap_first = false;  // Trace back trying deletion, insertion, pair.
  bool heuristic = false;  // A proof has a budget: see placing/place.hpp.
  Score min_score = kRejected;
  Index max_memory = 0;
  Force force{};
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

}  // namespace pairalign
