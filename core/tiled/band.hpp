// The proven band: which columns of a strip can lie on a path that reaches a goal.
//
// A cell is dead if its score, plus the most that the rest of any path could add, is strictly
// below the goal's lower bound. Cells on a best path are never dead, so they keep their exact
// scores, and every other cell can only come out too low. The traceback therefore sees the same
// ties.
#pragma once

#include <limits>
#include <memory>
#include <optional>

#include "tiled/gains.hpp"
#include "tiled/tiler.hpp"

namespace pairalign {

class Seeds;

// What is known of the optimal alignments, besides a lower bound on their score.
struct Pruning {
  std::shared_ptr<const Seeds> seeds;
  // The last row in which they start, or leave the first column.
  Index last_start = std::numeric_limits<std::int32_t>::max();
};

// Cell (i, j), or any of the `rows_early` cells above or the `columns_early` cells before it.
struct Goal {
  Index i, j, rows_early = 0, columns_early = 0;
  Score lower_bound = kRejected;
  Pruning pruning{};                // Only for the table's own end.
  std::optional<Score> anywhere{};  // The penalty at which any cell before it will do as well.
};

struct Columns {
  Index from, to;  // Column `from` is the left edge: it is reached only from above.
};

// The part of row `i` that a Tiler holds.
struct Frontier {
  Index i = 0;
  Columns columns{0, 0};
  Score corner = 0;                            // The score at columns.from.
  Score deletion[2] = {kRejected, kRejected};  // The best deletion into the cell below it.
};

class Band {
 public:
  Band(const ScaledScoring& scoring, const Options& options, const Pair& pair, const Gains& gains,
       const Goal& goal);

  // The columns to fill in the next `rows` rows, or nothing if the goal is out of reach.
  std::optional<Columns> next(const Tiler& tiler, const Frontier& frontier, Index rows) const;

  // Roughly how many cells the band will have.
  double area() const;

 private:
  // The most that a path to the goal can add: from cell (i, j), going by the gaps that it must
  // have and the most that its pairs can earn; and from any of some columns, going by the seeds.
  Score upper_bound(Index i, Index j, Score from_pairs) const;
  Score upper_bound(Index i, Index j) const {
    return upper_bound(i, j, gains_.between(i, j, goal_.i, goal_.j));
  }
  Score upper_bound(Columns columns) const;
  bool is_dead(Index i, Columns block, Score last) const;
  Index reach(Index i, Index rows, Index column, Score score, Index unused) const;
  std::optional<Index> first_fresh_start(Index top) const;

  const ScaledScoring& scoring_;
  const Boundary& boundary_;
  const Gains& gains_;
  Overhangs free_;
  Index last_start_;  // The last row of column 0 that may cost less than a gap down to it.
  Goal goal_;
  const Seeds* seeds_;
  Index last_start_column_;  // From which the goal is within reach.
  // The most that a step along a diagonal can earn: the best pair, or two gap letters if that is
  // more. Then the cheapest extension, and the dearest opening.
  Score pair_, extend_, open_;
};

}  // namespace pairalign
