// What a tile kernel offers to the code that drives it down the table.
#pragma once

#include <limits>
#include <memory>
#include <vector>

#include "model/problem.hpp"
#include "model/traceback.hpp"

namespace pairalign {

// What a strip can tell of each of its rows.
enum class Summary {
  kLast,       // The score in the column reached, less the one above it. Whole scores: that one.
  kInsertion,  // The best insertion out of that column, less the score there. Whole scores: itself.
  kSecondInsertion,  // The same, for the second gap piece.
  kRecord,           // The best score so far. Only with whole scores.
};

// Up to `height` rows of the table, which move right across the working row of a Tiler.
class Strip {
 public:
  virtual ~Strip() = default;

  // Takes the `rows` rows below row `top`. left[0..rows] is the column to start from.
  virtual void begin(Index top, int rows, const Score* left) = 0;
  // Fills the columns after `from` up to `to`, and there replaces the working row with its last.
  virtual void sweep(Index from, Index to) = 0;
  // Fills the same columns, but keeps every cell for `trace` and leaves the working row alone.
  virtual void record(Index from, Index to) = 0;
  virtual void trace(Traceback& traceback) const = 0;
  // The column reached, to come back to.
  virtual std::vector<char> bookmark() const = 0;
  virtual void resume(const std::vector<char>& bookmark) = 0;
  virtual void summarise(Summary what, Score* rows) const = 0;
};

// One working row of the table, in a kernel's own form, and the strips that advance it.
class Tiler {
 public:
  virtual ~Tiler() = default;

  const char* name = "";
  int height = 0;
  // The cell format. Cells hold differences, or whole scores, which are then raised to `lowest`
  // and may be wrong above `ceiling`.
  Score lowest = kRejected, ceiling = std::numeric_limits<Score>::max();
  bool holds_whole_scores() const { return lowest != kRejected; }

  virtual std::unique_ptr<Strip> make_strip() = 0;
  // Sets columns from + 1 to from + count, with no deletion under way. best[0] is column `from`.
  virtual void set(Index from, Index count, const Score* best) = 0;
  // The score at column `to` less that at column `from`.
  virtual Score rise(Index from, Index to) const = 0;
  // The best score of a deletion into the cell below `column`, less the score at `column`.
  virtual Score deletion(Index column, int piece) const = 0;
  // Copies out, and back, columns `from` to `to`.
  virtual std::vector<char> save(Index from, Index to) const = 0;
  virtual void load(Index from, Index to, const std::vector<char>& saved) = 0;
};

using MakeTiler = std::unique_ptr<Tiler>(const ScaledScoring&, const Pair&);
// Null if cells of `bits` bits are too narrow for the scoring.
using MakeSizedTiler = std::unique_ptr<Tiler>(const ScaledScoring&, const Pair&, int bits);
using MakeWholeScoreTiler = std::unique_ptr<Tiler>(const ScaledScoring&, const Pair&, int bits,
                                                   Score lowest);

}  // namespace pairalign
