// The last row and the last column of the table, for when a gap along them has its own penalty.
//
// A path that steps onto the border stays on it. So the tiles fill the table without it, and the
// border is worked out here from the row and the column next to it. No cell is stored: each carries
// forward the place at which the tie rule's traceback from it would step off. A cell is passed over
// if stepping on there is strictly worse than some path that is known.
#pragma once

#include "tiled/sweep.hpp"

namespace pairalign {

class Border {
 public:
  static bool is_needed(const Boundary& boundary) {
    return boundary.end_gaps.target_end || boundary.end_gaps.query_end;
  }

  // Neither sequence may be empty.
  Border(const ScaledScoring& scoring, const Options& options, const Pair& pair);

  // Takes the rows from `top` on, whose last filled column is next to the border. Rows that never
  // come, and columns that the frontier lacks, are taken to be out of reach.
  void take_rows(Index top, const RowEnds& rows);
  // Takes the row above the last, if that was reached, and gives the best permitted end.
  End finish(const Tiler& tiler, const Frontier* frontier, Progress& progress);

  // Of the path to that end.
  const StepOntoBorder& step() const { return end_step_; }

 private:
  // A score, and how the traceback from there leaves the border.
  struct Way {
    Score score = kRejected;
    StepOntoBorder step;
  };

  // The last row or the last column, with the best gaps along it so far.
  class Line {
   public:
    Line(const ScaledScoring& scoring, const EndGap& own, Index first_end);
    // The best gap into a cell after those that were left.
    Way gap(Index place) const;
    void leave(Index place, const Way& cell);
    // What it costs to get from a cell to an end.
    Score rest(Index place) const { return cheaper_gap(gaps_, first_end - place); }

    const Index first_end;
    Index next = 1;  // The first cell that is neither settled nor passed over.

   private:
    Score score(int piece, Index place) const {
      return from_[piece].score - gaps_[piece].open -
             (place - opened_[piece]) * gaps_[piece].extend;
    }

    Gap gaps_[2];
    Way from_[2];
    Index opened_[2] = {0, 0};
  };

  Way by_pair(Index i, Index j, Score diagonal) const;
  Way by_gap(Index i, Index j, char move, const Score (&by_piece)[2]) const;
  Way settle(Index i, Index j, const Way& pair, const Way& deletion, const Way& insertion);
  void settle_on(Line& line, Index place, Score diagonal, const Score (&across)[2]);
  void pass_over(Line& line, Index stop);
  bool may_matter(const Line& line, Index place, Score highest) const;
  void take_last_row(const Tiler& tiler, const Frontier& frontier, Progress& progress);

  const ScaledScoring& scoring_;
  const Options& options_;
  const Pair& pair_;
  Line column_, row_;
  Score known_ = kRejected;  // The score of some whole path.
  End end_;
  StepOntoBorder end_step_;
};

}  // namespace pairalign
