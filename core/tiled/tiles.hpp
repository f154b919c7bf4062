// Aligns one pair with a tile kernel: a pass down the table, then the traceback in bounded memory.
#pragma once

#include "tiled/border.hpp"
#include "tiled/sweep.hpp"

namespace pairalign {

class Tiles {
 public:
  Tiles(const ScaledScoring& scoring, const Options& options, const Pair& pair, Tiler& tiler,
        Progress& progress);

  // Roughly how many cells `solve` would fill with no seeds.
  static double area(const ScaledScoring& scoring, const Options& options, const Pair& pair,
                     Score lower_bound);

  // The answer, if it scores at least `lower_bound`. Its score is kOverflow if the cells are too
  // narrow.
  Path solve(Score lower_bound, const Pruning& pruning, bool trace);

 private:
  class Checkpoints;
  struct Checkpoint {
    Frontier frontier;
    std::vector<char> row;
  };

  template <class TakeRows>
  bool pass(Frontier& frontier, Index last_row, Index last_column, Index first_wanted,
            RowEnds& ends, const Band& band, Checkpoints* checkpoints, TakeRows take_rows);
  End find_end(const Band& band, Checkpoints* checkpoints);
  End find_end_on_border(const Band& band, Checkpoints* checkpoints);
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
  Gains gains_;
  std::optional<Border> border_;
};

}  // namespace pairalign
