#include "model/gap_costs.hpp"

#include <limits>

namespace pairalign {

GapCosts::GapCosts(const ScaledScoring& scoring, const Boundary& boundary, Index rows,
                   Index columns)
    : cheapest_deleted(std::numeric_limits<Score>::max()),
      cheapest_inserted(cheapest_deleted),
      rows_(rows),
      columns_(columns) {
  const UnevenGaps* const uneven = scoring.uneven.get();
  pieces = uneven ? uneven->pieces : scoring.pieces;
  for (int p = 0; p < 2; ++p) {
    deletion_[p] = uneven ? uneven->deletion[p] : scoring.gaps[p];
    insertion_[p] = uneven ? uneven->insertion[p] : scoring.gaps[p];
  }
  if (uneven && !uneven->by_column.empty()) {
    if (static_cast<Index>(uneven->by_column.size()) != columns + 1)
      throw std::invalid_argument("the query is not as long as its profile");
    by_column_ = uneven->by_column.data();
    for (Index j = 0; j <= columns; ++j) note(by_column_[j].deletion, cheapest_deleted);
    for (Index j = 0; j < columns; ++j) note(uneven->by_column[j].next_letter, cheapest_inserted);
  } else {
    for (int p = 0; p < pieces; ++p)
      note(deletion_[p], cheapest_deleted), note(insertion_[p], cheapest_inserted);
  }
  const ForEachEnd<EndGap>& ends = boundary.end_gaps;
  for (const EndGap& own : {ends.target_start, ends.target_end}) {
    if (own) note(*own, cheapest_deleted);
  }
  for (const EndGap& own : {ends.query_start, ends.query_end}) {
    if (own) note(*own, cheapest_inserted);
  }

  // Against an empty sequence the one gap is at both ends, and has the lower of their penalties.
  const auto cheaper = [&](const EndGap& start, const EndGap& end, Index length, Score usual) {
    const auto cost = [&](const EndGap& own) {
      return own ? own->open + length * own->extend : usual;
    };
    return cost(start) <= cost(end) ? start : end;
  };
  ForEachEnd<EndGap> own = ends;
  if (!columns) {
    own.target_start = own.target_end =
        cheaper(ends.target_start, ends.target_end, rows, deletion_cost(0, rows));
  }
  if (!rows) {
    const auto whole = [&](int p) {
      return insertion(p, 0, 0).leaving + insertion(p, 0, columns).arriving;
    };
    own.query_start = own.query_end =
        cheaper(ends.query_start, ends.query_end, columns, std::min(whole(0), whole(pieces - 1)));
  }
  own_ = own;
}

void GapCosts::note(Gap gap, Score& cheapest) {
  keeps_whole |= gap.open < 0;
  dearest_open = std::max(dearest_open, gap.open);
  dearest_extend = std::max(dearest_extend, gap.extend);
  cheapest = std::min(cheapest, gap.extend + std::min<Score>(gap.open, 0));
}

}  // namespace pairalign
