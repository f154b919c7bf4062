// A lower bound on the edits still to come (after Groot Koerkamp and Ivanov's seed heuristic).
//
// Cut the target into words. One that occurs nowhere in the query cannot be aligned without a
// mismatch or a gap letter inside it, and no two words can share one.
#pragma once

#include "model/problem.hpp"
#include "runtime/progress.hpp"

namespace pairalign {

class Seeds {
 public:
  // `edits`, a guess at their number, sets the length of the words.
  Seeds(const Pair& pair, Index edits, Progress& progress);

  // The number of such words, called broken, that lie wholly below row i.
  Index broken_below(Index i) const {
    return broken_[std::min<std::size_t>((i + length_ - 1) / length_, broken_.size() - 1)];
  }

 private:
  int length_;
  std::vector<std::int32_t> broken_;  // From each word on.
};

}  // namespace pairalign
