// The last row and the last column of the table, for when a gap along them has its own price.
//
// A path that steps onto the rim stays on it. So the tiles fill the table without it, and the rim
// is worked out here from the row and the column next to it, a cell at a time. Nothing is stored:
// each cell carries forward the place at which the tie rule's traceback from it would step off.
#pragma once

#include "tiled/sweep.hpp"

namespace pairalign {

class Rim {
 public:
  static bool is_needed(const Boundary& boundary) {
    return boundary.end_gaps.target_end || boundary.end_gaps.query_end;
  }

  // Neither sequence may be empty.
  Rim(const ScaledScoring& scoring, const Options& options, const Pair& pair);

  // Takes the rows from `top` on, whose last filled column is next to the rim. Rows that never
  // come, and columns that the frontier lacks, are taken to be out of reach.
  void take_rows(Index top, const RowEnds& rows);
  // Takes the row above the last, if that was reached, and gives the best permitted end.
  End finish(const Tiler& tiler, const Frontier* frontier, Progress& progress);

  // Of the path to that end.
  const StepOntoRim& step() const { return end_step_; }

 private:
  // A score, and how the traceback from there leaves the rim.
  struct Way {
    Score score = kRejected;
    StepOntoRim step;
  };

  // The last row or the last column, with the best gaps along it into its next cell.
  class Line {
   public:
    Line(const ScaledScoring& scoring, const EndGap& own);
    Way gap() const;
    void leave(Index place, const Way& cell);

   private:
    int pieces_;
    Gap gaps_[2];
    Way ways_[2];
    Index opened_[2] = {0, 0};
  };

  Way by_pair(Index i, Index j, Score diagonal) const;
  Way by_gap(Index i, Index j, char move, const Score (&by_piece)[2]) const;
  Way settle(Index i, Index j, const Way& pair, const Way& deletion, const Way& insertion);
  void settle_next_row(Score diagonal, const Score (&insertion)[2]);
  void skip_to_row(Index i);

  const ScaledScoring& scoring_;
  const Options& options_;
  const Pair& pair_;
  Line column_, row_;
  Index next_row_ = 1;
  End end_;
  StepOntoRim end_step_;
};

}  // namespace pairalign
