// A narrow corridor through the table that probably holds a good alignment.
//
// The best alignment inside it gives the proven band its floor. It is only a guess: a poor
// corridor makes the band wider, and never changes the answer.
#pragma once

#include "tiled/band.hpp"

namespace pairalign {

class Corridor {
 public:
  Corridor(const Pair& pair, Progress& progress);

  // The columns for the `rows` rows below `top`, or nothing once the corridor has ended.
  std::optional<Columns> columns(Index top, Index rows) const;

  // The number of cells in the corridor, in strips of the given height.
  double area(Index height) const;

  struct Hit {
    Index i, j;
    Index diagonal() const { return j - i; }
  };

 private:
  Index last_row_, last_column_;
  std::vector<Hit> hits_;  // From a permitted start to a permitted end.
};

}  // namespace pairalign
