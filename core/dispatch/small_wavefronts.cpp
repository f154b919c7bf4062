#include "dispatch/small_wavefronts.hpp"

#include "dispatch/shared_ends.hpp"

namespace pairalign {

SmallWavefronts::SmallWavefronts(const ScaledScoring& scoring, const Options& options)
    : scoring_(scoring), options_(options) {
  for (int cost = 0, reach = 0; cost <= kMostCost; ++cost) {
    while (scoring.costs.gap_cost(reach + 1) <= cost) ++reach;
    if (reach > kMostReach) break;
    reach_[last_cost_ = cost] = reach;
  }
  for (auto& kind : fronts_) {
    for (auto& rows : kind) std::fill(std::begin(rows), std::end(rows), kNowhere);
  }
}

bool SmallWavefronts::solve(Letters target, Letters query, Index most_cells, bool trace,
                            Path& path) {
  if (std::abs(query.length - target.length) > reach_[last_cost_] ||
      std::max(target.length, query.length) > kLongest)
    return false;
  const Score cost = scoring_.is_linear() ? advance<false>(target, query, most_cells)
                                          : advance<true>(target, query, most_cells);
  if (cost < 0) return false;
  path.score = (scoring_.match * (target.length + query.length) - scoring_.costs.unit * cost) / 2;
  if (trace) {
    Traceback traceback(scoring_, options_, target, query,
                        {path.score, target.length, query.length});
    trace_back(traceback, target, query, cost);
    path = traceback.finish();
  }
  return true;
}

// The cost of the last cell, or -1.
template <bool kAffine>
Score SmallWavefronts::advance(Letters target, Letters query, Index most_cells) {
  const Costs& costs = scoring_.costs;
  const Gap gap = costs.gaps[0];
  const Index rows = target.length, columns = query.length;
  front(kBest, 0)[0] =
      static_cast<Row>(count_matches(target.codes, query.codes, std::min(rows, columns)));
  Score s = 0;
  Index cells = 0;
  while (std::abs(columns - rows) > reach_[s] || front(kBest, s)[columns - rows] < rows) {
    if (s == last_cost_ || cells > most_cells) return filled_ += cells, -1;
    const Index reach = reach_[++s];
    cells += 2 * reach + 1;
    const Row *previous = front(kBest, s - 1), *mismatched = front(kBest, s - costs.mismatch);
    const Row* opened = front(kBest, s - gap.open - gap.extend);
    const Row *inserting = front(kInserted, s - gap.extend),
              *deleting = front(kDeleted, s - gap.extend);
    Row *out = front(kBest, s), *inserted = front(kInserted, s), *deleted = front(kDeleted, s);
    for (Index k = -reach; k <= reach; ++k) {
      Index right = opened[k - 1], down = opened[k + 1] + 1;
      if constexpr (kAffine) {
        inserted[k] = static_cast<Row>(right = std::max<Index>(right, inserting[k - 1]));
        deleted[k] = static_cast<Row>(down = std::max<Index>(down, deleting[k + 1] + 1));
      }
      const Index last = std::min(rows, columns - k);
      const Index paired = std::max<Index>(previous[k], mismatched[k] + 1);
      const Index row = std::min(std::max(paired, std::max(right, down)), last);
      out[k] = (row | (row + k)) < 0
                   ? kNowhere
                   : static_cast<Row>(row + count_matches(target.codes + row, query.codes + row + k,
                                                          last - row));
    }
  }
  filled_ += cells;
  return s;
}

void SmallWavefronts::trace_back(Traceback& traceback, Letters target, Letters query, Score s) {
  const Costs& costs = scoring_.costs;
  const auto within = [&](Score cost, Index i, Index j) { return front(kBest, cost)[j - i] >= i; };
  // A longer gap would pass through the start of a shorter, which must then be cheap enough itself.
  const auto try_gap = [&](Index down, Index right) {
    Score cost = s;
    for (Index i = traceback.i - down, j = traceback.j - right, length = 1;
         i >= 0 && j >= 0 && within(cost -= costs.gaps[0].extend, i, j);
         i -= down, j -= right, ++length) {
      if (within(cost - costs.gaps[0].open, i, j)) {
        s = cost - costs.gaps[0].open;
        traceback.take(down ? 'D' : 'I', length);
        return true;
      }
    }
    return false;
  };
  for (const Index &i = traceback.i, &j = traceback.j;;) {
    traceback.take('=', count_matches<true>(target.codes + i, query.codes + j, std::min(i, j)));
    if (i == 0 || j == 0) return;
    if (within(s - costs.mismatch, i - 1, j - 1)) {
      s -= costs.mismatch;
      traceback.take('X', 1);
    } else if (!try_gap(1, 0) && !try_gap(0, 1)) {
      throw std::logic_error("pairalign: no move explains a cell of the wavefronts");
    }
  }
}

}  // namespace pairalign
