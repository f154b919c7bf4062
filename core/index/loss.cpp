#include "index/loss.hpp"

namespace pairalign {

bool LossBound::covers(const ScaledScoring& scoring, const Boundary& boundary) {
  const Overhangs& free = boundary.free_ends;
  const bool may_hang_over = boundary.is_local() || free.query_start || free.query_end;
  return boundary.is_plain() && boundary.min_overlap == 0 && !scoring.is_profile() &&
         (!may_hang_over || scoring.best_pair > 0);
}

LossBound::LossBound(const ScaledScoring& scoring, const Boundary& boundary, const KmerIndex& index,
                     int alphabet)
    : scoring_(scoring),
      least_gain_(std::max<Score>(scoring.best_pair, 0)),
      overhanging_ends_(boundary.is_local() ? 2
                                            : static_cast<int>(boundary.free_ends.query_start +
                                                               boundary.free_ends.query_end)) {
  Score against_base = scoring.gap_cost(1), against_other = against_base, worst = 0;
  for (int code = 0; code < alphabet; ++code) {
    const auto query = static_cast<Code>(code);
    Score& gain = gains_[query];
    for (const Code target : index.letters()) gain = std::max(gain, scoring.pair(target, query));
    if (index.digit(query) == KmerIndex::kNoDigit) continue;
    least_gain_ = std::min(least_gain_, gain);
    for (const Code target : index.letters()) {
      if (target == query) continue;
      const Score loss = gain - scoring.pair(target, query);
      Score& least = index.digit(target) == KmerIndex::kNoDigit ? against_other : against_base;
      least = std::min(least, loss);
      worst = std::max(worst, loss);
    }
  }
  // The terms of c in loss.hpp that do not depend on k. `price` adds the others.
  price_ = std::min(against_base, scoring.gap_cost(2) / 2 + least_gain_);
  has_ambiguous_ = against_other < price_;
  usual_edit_ = std::max(worst, scoring.gap_cost(1));
}

Score LossBound::perfect(Letters query) const {
  Score sum = 0;
  for (Index j = 0; j < query.length; ++j) sum += gains_[query.codes[j]];
  return sum;
}

Score LossBound::price(int length) const {
  const Score per_letter = least_gain_ + (overhanging_ends_ ? 0 : scoring_.gaps[0].extend);
  return std::min(price_, length * per_letter);
}

Score LossBound::forgiven(int length) const {
  return overhanging_ends_ ? std::max<Score>(price(length) - least_gain_, 0) : 0;
}

Index LossBound::most_spoiled(Score loss, int length) const {
  return (loss + overhanging_ends_ * forgiven(length)) / price(length);
}

Index LossBound::most_drift(Score loss) const {
  Index longest = 0;
  for (int p = 0; p < scoring_.pieces; ++p)
    longest = std::max(longest, (loss - scoring_.gaps[p].open) / scoring_.gaps[p].extend);
  return longest;
}

}  // namespace pairalign
