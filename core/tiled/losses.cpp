#include "tiled/losses.hpp"

namespace pairalign {

Losses::Losses(const ScaledScoring& scoring, const Pair& pair)
    : best_(std::max<Score>(scoring.best_pair, 0)) {
  if (!scoring.has_matrix() || best_ == 0) return;
  const auto add_up = [&](std::vector<Score>& before, Index length, auto most_at) {
    before.assign(length / kBlock + 1, 0);
    for (Index block = 0; block < length / kBlock; ++block) {
      Score most = 0;
      for (Index k = block * kBlock; k < (block + 1) * kBlock; ++k) most += most_at(k);
      before[block + 1] = before[block] + kBlock * best_ - most;
    }
  };
  add_up(target_, pair.rows, [&](Index i) { return scoring.most_for_target[pair.target[i]]; });
  add_up(query_, pair.columns,
         [&](Index j) { return scoring.most_for_query[scoring.is_profile() ? j : pair.query[j]]; });
}

}  // namespace pairalign
