// Wavefronts for pairs a few edits apart. A batch sets them up once, and a pair then needs no copy
// and no allocation. For the tie rule `left`.
//
// The recurrence is that of kernels/wavefronts.cpp. Which diagonals a front has
// depends only on the scoring, so each pair overwrites all that it reads of the pair before.
//
// A diagonal may run up to seven letters past the table's edge, or lie wholly outside it, and read
// the margins there. That only says again that the edge was reached, at a cost that pays for it.
//
// No overflow. Rows pass kLongest only by those few letters, and kNowhere rises by at most one for
// each unit of cost.
#pragma once

#include "model/traceback.hpp"

namespace pairalign {

class SmallWavefronts {
 public:
  static constexpr Index kLongest = 30000, kMostCost = 63;
  static constexpr int kMostReach = 31;  // A front's diagonals fit a word's bits.

  SmallWavefronts(const ScaledScoring& scoring, const Options& options);

  // Goes no further than `most_cost`, and tells whether that was enough.
  bool solve(Letters target, Letters query, Score most_cost, bool trace, Path& path);
  Index cells_filled() const { return filled_; }

 private:
  using Row = std::int16_t;
  static constexpr int kRowsAtOnce = 8;
  static constexpr Row kNowhere = -kLongest;
  enum Kind { kBest, kInserted, kDeleted };

  // Indexed by diagonal. Costs below zero reach nowhere.
  Row* front(Kind kind, Score cost) {
    return fronts_[kind][std::max<Score>(cost + 1, 0)] + kMostReach + 1;
  }
  Row* best(Score cost) { return best_[std::max<Score>(cost + 1, 0)]; }
  void trace_edits(Traceback& traceback, Score cost);
  template <bool kAffine>
  Score advance(Letters target, Letters query, Score most_cost);

  const ScaledScoring& scoring_;
  const Options& options_;
  int last_cost_ = 0;
  int reach_[kMostCost + 1];  // The longest gap that each cost pays for.
  Row* best_[kMostCost + 2];  // A cost that no path has shares the front before it.
  Index filled_ = 0;
  Row fronts_[3][kMostCost + 2][2 * kMostReach + 2 + kRowsAtOnce];
};

}  // namespace pairalign
