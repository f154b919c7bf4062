#include "index/penalties.hpp"

namespace pairalign {
namespace {

std::optional<Score> cost_of_overhang(bool is_free, bool may_clip, Score clip) {
  return is_free ? 0 : may_clip ? std::optional(clip) : std::nullopt;
}

}  // namespace

bool Penalties::covers(const ScaledScoring& scoring, const Boundary& boundary) {
  const bool may_hang_over = boundary.starts_anywhere || boundary.ends_anywhere ||
                             boundary.free_ends.query_start || boundary.free_ends.query_end;
  return boundary.end_gaps.none() && boundary.min_overlap == 0 && !scoring.is_profile() &&
         !scoring.uneven && (!may_hang_over || scoring.best_pair > 0);
}

Penalties::Penalties(const ScaledScoring& scoring, const Boundary& boundary, const KmerIndex& index,
                     int alphabet)
    : Penalties(scoring, boundary, index.letters(), alphabet,
                [&](Code code) { return index.digit(code) != KmerIndex::kNoDigit; }) {}

Penalties::Penalties(const ScaledScoring& scoring, const Boundary& boundary)
    : Penalties(scoring, boundary, std::array<Code, 2>{0, scoring.letters != 1}, 1,
                [](Code) { return true; }) {}

template <class Codes, class IsBase>
Penalties::Penalties(const ScaledScoring& scoring, const Boundary& boundary, const Codes& in_target,
                     int alphabet, IsBase is_base)
    : scoring_(scoring),
      overhangs_{cost_of_overhang(boundary.free_ends.query_start, boundary.starts_anywhere,
                                  boundary.start_penalty),
                 cost_of_overhang(boundary.free_ends.query_end, boundary.ends_anywhere,
                                  boundary.end_penalty)},
      least_gain_(std::max<Score>(scoring.best_pair, 0)),
      against_other_(scoring.gap_cost(2)),
      usual_edit_(scoring.gap_cost(1)) {
  Score against_base = against_other_;  // No charge is higher.
  for (int code = 0; code < alphabet; ++code) {
    const auto query = static_cast<Code>(code);
    Score& gain = gains_[query];
    for (const Code target : in_target) gain = std::max(gain, scoring.pair(target, query));
    if (!is_base(query)) continue;
    least_gain_ = std::min(least_gain_, gain);
    are_matches_free_ &= gain == scoring.pair(query, query);
    for (const Code target : in_target) {
      if (target == query) continue;
      const Score penalty = gain - scoring.pair(target, query);
      Score& least = is_base(target) ? against_base : against_other_;
      least = std::min(least, penalty);
      usual_edit_ = std::max(usual_edit_, penalty);
    }
  }
  are_alike_ = std::count(gains_.begin(), gains_.begin() + alphabet, gains_[0]) == alphabet;
  // A seed's share of an insertion that goes on into the next seed.
  const auto shared = [&](Index own) { return scoring.gap_cost(2 * own) / 2 + own * least_gain_; };
  const Score substitution = std::min(against_base, against_other_);
  errors_ = {substitution, scoring.gap_cost(1), scoring.gap_cost(1) + least_gain_,
             std::min(substitution, shared(1))};
  one_error_ = std::min({against_base, errors_.deletion, shared(1)});
  two_errors_ = std::min({2 * one_error_, scoring.gap_cost(2), shared(2)});
}

Score Penalties::perfect(Letters query) const {
  if (are_alike_) return query.length * gains_[0];
  Score sum = 0;
  for (Index j = 0; j < query.length; ++j) sum += gains_[query.codes[j]];
  return sum;
}

Score Penalties::charge(int k, int errors) const {
  const bool hangs_over = overhangs_[0] || overhangs_[1];
  const Score per_letter = least_gain_ + (hangs_over ? 0 : scoring_.gaps[0].extend);
  return std::min(errors ? two_errors_ : one_error_, k * per_letter);
}

// An overhang that breaks a seed has one of its bases, and all the letters beyond the seeds.
std::array<Score, 2> Penalties::forgiven(Score charge, Letters query, Stretch seeds) const {
  const auto at = [&](int end, Letters beyond) -> Score {
    if (!overhangs_[end]) return 0;
    Score left = charge - least_gain_ - *overhangs_[end];
    for (Index j = 0; j < beyond.length && left > 0; ++j) left -= gains_[beyond.codes[j]];
    return std::max<Score>(left, 0);
  };
  return {at(0, {query.codes, seeds.from}),
          at(1, {query.codes + seeds.to, query.length - seeds.to})};
}

// A seed at either end of the run may have just one of its letters. The others lie wholly inside.
Score Penalties::allowance(Index run, int k) const {
  const Score at_end = std::max<Score>(charge(k) - against_other_, 0);
  const Score inside = std::max<Score>(charge(k) - k * against_other_, 0);
  return std::min(run * at_end, 2 * at_end + run / k * inside);
}

Index Penalties::most_drift(Score penalty) const {
  Index longest = 0;
  for (const auto [open, extend] : scoring_.gaps) {
    if (penalty >= open)
      longest = std::max(longest, extend ? (penalty - open) / extend : KmerIndex::kMostLetters);
  }
  return std::min(longest, KmerIndex::kMostLetters);
}

}  // namespace pairalign
