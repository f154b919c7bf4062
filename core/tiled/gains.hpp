// The most that pairs can earn, going by what each letter earns at best. A wildcard earns nothing,
// so a bound that counts on a match for it would leave the band as wide as the run of them is long.
#pragma once

#include <vector>

#include "model/problem.hpp"

namespace pairalign {

class Gains {
 public:
  Gains(const ScaledScoring& scoring, const Pair& pair)
      : best_(std::max<Score>(scoring.best_pair, 0)) {
    if (!scoring.has_matrix() || best_ == 0) return;
    add_up(target_, pair.rows, [&](Index i) { return scoring.most_for_target[pair.target[i]]; });
    add_up(query_, pair.columns, [&](Index j) {
      return scoring.most_for_query[scoring.is_profile() ? j : pair.query[j]];
    });
  }

  // Between cell (i, j) and cell (last_i, last_j).
  Score between(Index i, Index j, Index last_i, Index last_j) const {
    return std::min(most(target_, i, last_i), most(query_, j, last_j));
  }

 private:
  static constexpr Index kBlock = 16;

  template <class Gain>
  void add_up(std::vector<Score>& before, Index length, Gain gain_at) {
    before.assign(length / kBlock + 1, 0);
    for (Index block = 0; block < length / kBlock; ++block) {
      Score most = 0;
      for (Index k = block * kBlock; k < (block + 1) * kBlock; ++k) most += gain_at(k);
      before[block + 1] = before[block] + kBlock * best_ - most;
    }
  }

  // Only whole blocks count, which errs on the high side.
  Score most(const std::vector<Score>& before, Index from, Index to) const {
    const Index first = (from + kBlock - 1) / kBlock, last = to / kBlock;
    return (to - from) * best_ -
           (before.empty() || last < first ? 0 : before[last] - before[first]);
  }

  Score best_;
  // What the letters before each block fall short of the best pair; empty with no matrix.
  std::vector<Score> target_, query_;
};

}  // namespace pairalign
