// What wavefronts take, and whether they should go on. No guess here can change an answer.
#pragma once

#include <optional>

#include "model/traceback.hpp"
#include "runtime/progress.hpp"

namespace pairalign {

// A match bonus can be folded into the costs only if every letter is aligned.
inline bool suits_wavefronts(const ScaledScoring& scoring, const Boundary& boundary) {
  const Overhangs& free = boundary.free_ends;
  return scoring.costs.unit && boundary.is_plain() && !boundary.is_local() &&
         (free.none() || (scoring.match == 0 && !free.query_start && !free.query_end));
}

// When wavefronts should give up, in the units of Costs.
struct WavefrontBudget {
  Score most_cost;
  // The cost at which tiles would have been as quick as wavefronts with no tight ceiling. At 0, for
  // tests, nothing is forecast and a probe runs at once.
  Score break_even;
  bool is_enough = false;  // Some alignment is known to cost no more than most_cost.
};

// Nothing if it gave up.
using RunWavefronts = std::optional<Path>(const ScaledScoring&, const Options&, const Pair&,
                                          bool trace, const WavefrontBudget&, Progress&);

class WavefrontForecast {
 public:
  WavefrontForecast(const Costs& costs, const WavefrontBudget& budget)
      : budget_(budget),
        extend_(costs.gaps[0].extend),
        ignored_cost_(3 * std::max(costs.mismatch, costs.gap_cost(1))),
        ceiling_(budget.most_cost),
        next_forecast_(ignored_cost_ + ceiling_ / kFirstForecastAt + 1),
        time_to_probe_(std::min(next_forecast_, kWorthProbing * extend_ / 3)),
        sure_(budget.is_enough) {}

  Score ceiling() const { return ceiling_; }

  // Asked after each front, with the cells so far. `share_done()` is the share of the letters used
  // so far, and `probe(radius)` the cost of some alignment under the ceiling, if it finds one.
  template <class Share, class Probe>
  bool should_give_up(Score cost, Index cells, Index long_matches, Share share_done, Probe probe) {
    const Score most = budget_.most_cost;
    if (cost == ceiling_) return true;
    if (!budget_.break_even) {
      if (cost == 0) lower(probe(2));
      return false;
    }
    // In repeats, following long matches is most of the work.
    if (long_matches > 2 * most + std::max(most * most / extend_, cells) / kCellsPerLongMatch)
      return true;
    if (sure_ || (cost != time_to_probe_ && cost != next_forecast_)) return false;

    const double forecast = static_cast<double>(cost - ignored_cost_) / share_done();
    if (cost == time_to_probe_ && forecast < kForecastError * static_cast<double>(most)) {
      const Index diagonals = std::min(static_cast<Score>(forecast), most) / extend_;
      if (diagonals > kWorthProbing)
        lower(probe(std::max(diagonals / kTimesNarrower, kLeastRadius)));
    }
    if (sure_ || cost != next_forecast_) return false;
    next_forecast_ += next_forecast_ / 2;
    // Time grows with the square of the cost. Only the time still to come counts.
    const auto so_far = static_cast<double>(cost), even = static_cast<double>(budget_.break_even);
    return forecast > static_cast<double>(most) ||
           forecast * forecast - so_far * so_far > even * even;
  }

 private:
  // These were set with `make sweep` and `python -m benchmarks.awkward`.
  static constexpr Index kWorthProbing = 300;                     // In diagonals to either side.
  static constexpr Index kTimesNarrower = 64, kLeastRadius = 15;  // Of a probe.
  static constexpr Score kFirstForecastAt = 7;                    // One in so many of the ceiling.
  static constexpr Index kCellsPerLongMatch = 80;
  static constexpr double kForecastError = 1.3;

  void lower(std::optional<Score> found) {
    sure_ = found.has_value();
    if (found) ceiling_ = *found;
  }

  const WavefrontBudget budget_;
  const Score extend_;
  const Score ignored_cost_;  // A few edits say little about the rest.
  Score ceiling_, next_forecast_;
  const Score time_to_probe_;
  bool sure_;
};

}  // namespace pairalign
