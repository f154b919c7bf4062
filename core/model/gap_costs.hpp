// What each gap in one table costs, where that may depend on its kind and its place.
#pragma once

#include "model/boundary.hpp"

namespace pairalign {

class GapCosts {
 public:
  GapCosts(const ScaledScoring& scoring, const Boundary& boundary, Index rows, Index columns);

  Gap deletion(int piece, Index j) const {
    if (j == 0 && own_.target_start) return *own_.target_start;
    if (j == columns_ && own_.target_end) return *own_.target_end;
    return by_column_ ? by_column_[j].deletion : deletion_[piece];
  }
  Score deletion_cost(Index j, Index length) const {
    return cheaper_gap({deletion(0, j), deletion(pieces - 1, j)}, length);
  }

  // An insertion in row i, from column k to column j, costs at(k).leaving + at(j).arriving.
  InsertionTerms insertion(int piece, Index i, Index j) const {
    const EndGap& own = in_row(i);
    if (by_column_ && !own) return by_column_[j].insertion;
    const Gap gap = own ? *own : insertion_[piece];
    return {gap.open - j * gap.extend, j * gap.extend};
  }
  const EndGap& in_row(Index i) const {
    return i == 0 ? own_.query_start : i == rows_ ? own_.query_end : kUsual;
  }

  int pieces = 1;
  // Some opening is negative, so that a gap would cost less in parts. A gap may then not follow
  // another of its kind.
  bool keeps_whole = false;
  Score dearest_open = 0, dearest_extend = 0;
  Score cheapest_deleted, cheapest_inserted;  // No gap costs less than this for each letter.

 private:
  static constexpr EndGap kUsual{};

  void note(Gap gap, Score& cheapest);

  Index rows_, columns_;
  Gap deletion_[2], insertion_[2];
  const ColumnGaps* by_column_ = nullptr;
  ForEachEnd<EndGap> own_;
};

}  // namespace pairalign
