// Aligns one pair with a tile kernel: a pass down the table, then the walk back in bounded memory.
#pragma once

#include "guide.hpp"
#include "sweep.hpp"

namespace pairalign {

class Tiles {
 public:
  Tiles(const Scheme& scheme, const Options& options, const Pair& pair, Tiler& tiler, Watch& watch);

  // The score of the best alignment inside the guide: a floor for `solve`. Or kOverflow.
  Score follow(const Guide& guide);

  // The answer, if it scores at least `floor`. Its score is kOverflow if the cells are too narrow.
  Path solve(Score floor, const Seeds* seeds, bool trace);

 private:
  class Checkpoints;
  struct Checkpoint {
    Frontier frontier;
    std::vector<char> row;
  };

  template <class NextColumns>
  End find_end(NextColumns next_columns, Checkpoints* checkpoints);
  void offer_last_row(const Frontier& frontier, Index first, End& end) const;
  Frontier restore(const Checkpoint& checkpoint, Index last_column);
  Columns columns_towards(const Goal& goal, const Frontier& frontier, Index rows) const;
  void descend(Frontier& frontier, const Goal& goal, Index last_row, Checkpoints* checkpoints);
  void walk_back(Checkpoints& checkpoints, Walk& walk);

  const Scheme& scheme_;
  const Options& options_;
  const Pair& pair_;
  Tiler& tiler_;
  Watch& watch_;
  Sweeper sweeper_;
};

}  // namespace pairalign
