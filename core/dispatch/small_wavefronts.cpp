#include "dispatch/small_wavefronts.hpp"

#include "kernels/vectors.hpp"

namespace pairalign {

using namespace baseline;

SmallWavefronts::SmallWavefronts(const ScaledScoring& scoring, const Options& options)
    : scoring_(scoring), options_(options) {
  for (int cost = 0, reach = 0; cost <= kMostCost; ++cost) {
    while (scoring.costs.gap_cost(reach + 1) <= cost) ++reach;
    // Of two gap pieces, that for short gaps will do until a path can pay for a longer gap.
    const Gap gap = scoring.costs.gaps[1];
    const bool is_long = reach && scoring.costs.gap_cost(reach) < gap.open + reach * gap.extend;
    if (reach > kMostReach || is_long) break;
    reach_[last_cost_ = cost] = reach;
  }
  for (int cost = -1; cost <= kMostCost; ++cost)
    best_[cost + 1] =
        cost < 0 || scoring.costs.is_possible(cost) ? front(kBest, cost) : best_[cost];
  for (auto& kind : fronts_) {
    for (auto& rows : kind) std::fill(std::begin(rows), std::end(rows), kNowhere);
  }
}

bool SmallWavefronts::solve(Letters target, Letters query, Score most_cost, bool trace,
                            Path& path) {
  if (std::abs(query.length - target.length) > reach_[last_cost_] ||
      std::max(target.length, query.length) > kLongest)
    return false;
  const Score cost = scoring_.is_linear() ? advance<false>(target, query, most_cost)
                                          : advance<true>(target, query, most_cost);
  if (cost < 0) return false;
  path.score = (scoring_.match * (target.length + query.length) - scoring_.costs.unit * cost) / 2;
  if (trace) {
    Traceback traceback(scoring_, options_, target, query,
                        {path.score, target.length, query.length});
    if (scoring_.is_unit()) {
      trace_edits(traceback, cost);
    } else {
      traceback.by_scores(scoring_.costs, -cost,
                          [&](Index i, Index j, Score score) { return best(-score)[j - i] >= i; });
    }
    path = traceback.finish();
  }
  return true;
}

// What `by_scores` does, but the matches that a front has followed are not compared again.
void SmallWavefronts::trace_edits(Traceback& traceback, Score cost) {
  for (Index &i = traceback.i, &j = traceback.j; cost > 0; --cost) {
    const Row* const before = best(cost - 1) + (j - i);
    traceback.take('=', i - std::max({before[-1] + 0, before[0] + 1, before[1] + 1}));
    traceback.skip_matches();
    if (traceback.finished()) return;
    traceback.take_unit_step(before[1] >= i - 1, before[0] < i - 1);
  }
  traceback.take('=', traceback.i);
}

// The cost of the last cell, or -1.
template <bool kAffine>
Score SmallWavefronts::advance(Letters target, Letters query, Score most_cost) {
  using Rows = Vector<Row>;
  const Costs& costs = scoring_.costs;
  const Gap gap = costs.gaps[1];
  const Index rows = target.length, columns = query.length;
  const Rows last_row = splat(static_cast<Row>(rows));
  best(0)[0] = static_cast<Row>(count_matches(target.codes, query.codes, std::min(rows, columns)));
  Score s = 0;
  Index cells = 0;
  while (std::abs(columns - rows) > reach_[s] || best(s)[columns - rows] < rows) {
    if (s == last_cost_ || s >= most_cost) return filled_ += cells, -1;
    const Index reach = reach_[++s];
    if (!costs.is_possible(s)) continue;
    cells += 2 * reach + 1;
    const Row *previous = best(s - 1), *mismatched = best(s - costs.mismatch);
    const Row* opened = best(s - gap.open - gap.extend);
    const Row *inserting = front(kInserted, s - gap.extend),
              *deleting = front(kDeleted, s - gap.extend);
    Row *out = best(s), *inserted = front(kInserted, s), *deleted = front(kDeleted, s);
    for (Index k = -reach; k <= reach; k += kRowsAtOnce) {
      Rows right = load(opened + k - 1), down = load(opened + k + 1) + 1;
      if constexpr (kAffine) {
        store(inserted + k, right = max(right, load(inserting + k - 1)));
        store(deleted + k, down = max(down, load(deleting + k + 1) + 1));
      }
      const Rows paired = max(load(previous + k), load(mismatched + k) + 1);
      const Rows last = min(last_row, Rows{0, -1, -2, -3, -4, -5, -6, -7} + Row(columns - k));
      store(out + k, min(max(paired, max(right, down)), last));
    }
    // Eight letters settle nearly every diagonal, with no branch. The others get a bit here.
    std::uint64_t unsettled = 0;
    for (Index k = reach; k >= -reach; --k) {
      const Index row = out[k];
      const std::uint64_t differ =
          eight_letters(target.codes + row) ^ eight_letters(query.codes + row + k);
      out[k] = static_cast<Row>(row + (__builtin_ctzll(differ | std::uint64_t{1} << 63) >> 3));
      unsettled = 2 * unsettled + (differ == 0);
    }
    for (; unsettled; unsettled &= unsettled - 1) {
      const Index k = __builtin_ctzll(unsettled) - reach, row = out[k];
      out[k] += static_cast<Row>(count_matches(target.codes + row, query.codes + row + k,
                                               std::min(rows, columns - k) - row));
    }
  }
  filled_ += cells;
  return s;
}

}  // namespace pairalign
