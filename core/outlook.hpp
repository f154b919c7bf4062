// Whether wavefronts should go on, and under what ceiling. No guess here can change an answer.
#pragma once

#include <optional>

#include "problem.hpp"

namespace pairalign {

// When wavefronts should give up, in the units of Costs.
struct Patience {
  Score most_cost;
  // The cost at which tiles would have been as quick as wavefronts with no tight ceiling. At 0, for
  // tests, nothing is forecast and a scout is sent at once.
  Score break_even;
};

class Outlook {
 public:
  Outlook(const Costs& costs, const Patience& patience)
      : patience_(patience),
        extend_(costs.gaps[0].extend),
        benefit_of_doubt_(3 * std::max(costs.mismatch, costs.gap_cost(1))),
        ceiling_(patience.most_cost),
        next_forecast_(benefit_of_doubt_ + ceiling_ / 14 + 1),
        time_to_scout_(std::min(next_forecast_, kWorthScouting * extend_ / 3)) {}

  Score ceiling() const { return ceiling_; }

  // Asked after each front. `progress()` is the share of the letters used so far, and
  // `scout(radius)` the cost of some alignment under the ceiling, if it finds one.
  template <class Progress, class Scout>
  bool is_hopeless(Score cost, Index long_matches, Progress progress, Scout scout) {
    const Score most = patience_.most_cost;
    if (cost == ceiling_) return true;
    if (!patience_.break_even) {
      if (cost == 0) lower(scout(2));
      return false;
    }
    // In repeats, following long matches is most of the work.
    if (long_matches * 80 * extend_ > most * (most + 160 * extend_)) return true;
    if (sure_ || (cost != time_to_scout_ && cost != next_forecast_)) return false;

    const double forecast = static_cast<double>(cost - benefit_of_doubt_) / progress();
    if (cost == time_to_scout_ && forecast < 1.3 * static_cast<double>(most)) {
      const Index diagonals = std::min(static_cast<Score>(forecast), most) / extend_;
      if (diagonals > kWorthScouting) lower(scout(std::max<Index>(diagonals / 64, 15)));
    }
    if (sure_ || cost != next_forecast_) return false;
    next_forecast_ += next_forecast_ / 2;
    // Time goes with the square of the cost, and what is spent is spent.
    const auto so_far = static_cast<double>(cost), even = static_cast<double>(patience_.break_even);
    return forecast > static_cast<double>(most) ||
           forecast * forecast - so_far * so_far > even * even;
  }

 private:
  static constexpr Index kWorthScouting = 300;  // In diagonals to either side.

  void lower(std::optional<Score> found) {
    sure_ = found.has_value();
    if (found) ceiling_ = *found;
  }

  const Patience patience_;
  const Score extend_;
  const Score benefit_of_doubt_;  // A few edits say little about the rest.
  Score ceiling_, next_forecast_;
  const Score time_to_scout_;
  bool sure_ = false;
};

}  // namespace pairalign
