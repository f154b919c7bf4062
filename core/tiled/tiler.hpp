// What a tile kernel offers to the code that drives it down the table.
#pragma once

#include <limits>
#include <memory>
#include <vector>

#include "model/problem.hpp"
#include "model/traceback.hpp"

namespace pairalign {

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
  // For each row: in local mode its best score so far; otherwise the score in the column reached,
  // less the score above it.
  virtual void summarise(Score* rows) const = 0;
};

// One working row of the table, in a kernel's own form, and the strips that advance it.
class Tiler {
 public:
  virtual ~Tiler() = default;

  const char* name = "";
  int height = 0;
  Score ceiling = std::numeric_limits<Score>::max();  // A local score above this may be wrong.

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
}  // namespace pairalign
