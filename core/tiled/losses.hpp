// How far the letters of a sequence fall short of the scoring's best pair, whatever they meet.
// A wildcard earns nothing, so a bound that counts on a match for it would leave the band as wide
// as the run of them is long.
#pragma once

#include <vector>

#include "model/problem.hpp"

namespace pairalign {

class Losses {
 public:
  Losses(const ScaledScoring& scoring, const Pair& pair);

  // The most that pairs can earn between cell (i, j) and cell (last_i, last_j).
  Score most_from_pairs(Index i, Index j, Index last_i, Index last_j) const {
    return std::min(most(target_, i, last_i), most(query_, j, last_j));
  }

 private:
  static constexpr Index kBlock = 16;

  // Only whole blocks count, which errs on the high side.
  Score most(const std::vector<Score>& before, Index from, Index to) const {
    const Index first = (from + kBlock - 1) / kBlock, last = to / kBlock;
    return (to - from) * best_ -
           (before.empty() || last < first ? 0 : before[last] - before[first]);
  }

  Score best_;
  std::vector<Score> target_, query_;  // The loss before each block; empty with no matrix.
};

}  // namespace pairalign
