// Aligns one pair with a tile kernel: a pass down the table, then the traceback in bounded memory.
#pragma once

#include "tiled/corridor.hpp"
#include "tiled/rim.hpp"
#include "tiled/sweep.hpp"

namespace pairalign {

class Tiles {
 public:
  Tiles(const ScaledScoring& scoring, const Options& options, const Pair& pair, Tiler& tiler,
        Progress& progress);

  // The score of the best alignment inside the corridor: a floor for `solve`. Or kOverflow.
  Score follow(const Corridor& corridor);

  // The answer, if it scores at least `floor`. Its score is kOverflow if the cells are too narrow.
  Path solve(Score floor, const Seeds* seeds, bool trace);

 private:
  class Checkpoints;
  struct Checkpoint {
    Frontier frontier;
    std::vector<char> row;
  };

  template <class NextColumns, class TakeRows>
  bool pass(Frontier& frontier, Index last_row, Index last_column, Index first_wanted,
            RowEnds& ends, NextColumns next_columns, Checkpoints* checkpoints, TakeRows take_rows);
  template <class NextColumns>
  End find_end(NextColumns next_columns, Checkpoints* checkpoints);
  template <class NextColumns>
  End find_end_on_rim(NextColumns next_columns, Checkpoints* checkpoints);
  Goal goal_at_the_end(Score floor, const Seeds* seeds) const;
  void offer_last_row(const Frontier& frontier, Index first, End& end) const;
  Frontier restore(const Checkpoint& checkpoint, Index last_column);
  Columns columns_towards(const Goal& goal, const Frontier& frontier, Index rows) const;
  void descend(Frontier& frontier, const Goal& goal, Index last_row, Checkpoints* checkpoints);
  void trace_back(Checkpoints& checkpoints, Traceback& traceback);

  const ScaledScoring& scoring_;
  const Options& options_;
  const Pair& pair_;
  Tiler& tiler_;
  Progress& progress_;
  Sweeper sweeper_;
  Losses losses_;
  std::optional<Rim> rim_;
};

}  // namespace pairalign
