// Where a path may start, where it may end, and with what penalty. Modes differ in nothing else.
#pragma once

#include <optional>

#include "model/scoring.hpp"

namespace pairalign {

// Something for each end at which one sequence's letters can hang over.
template <class T>
struct ForEachEnd {
  T target_start{}, target_end{}, query_start{}, query_end{};

  bool none() const { return !target_start && !target_end && !query_start && !query_end; }
  ForEachEnd mirrored() const { return {target_end, target_start, query_end, query_start}; }
  ForEachEnd transposed() const { return {query_start, query_end, target_start, target_end}; }
};

// How many letters may hang over each end for free.
using Overhangs = ForEachEnd<Index>;

// The penalty of a gap along one edge of the table, if it is not that of any other gap.
using EndGap = std::optional<Gap>;

inline Score gap_cost(const ScaledScoring& scoring, const EndGap& own, Index length) {
  return own && length > 0 ? own->open + length * own->extend : scoring.gap_cost(length);
}

// Whether such a gap is never dearer than any other, to begin or to go on.
inline bool is_cheap(const ScaledScoring& scoring, const EndGap& own) {
  return !own ||
         (own->extend <= scoring.gaps[0].extend && own->open + own->extend <= scoring.gap_cost(1));
}

// For the sequences as the kernels see them. A path starts in the first cell, or after a free
// overhang, or with `starts_anywhere` in any cell for `start_penalty`. It ends likewise.
struct Boundary {
  bool starts_anywhere = false, ends_anywhere = false;
  Overhangs free_ends;  // 0 or 1 each.
  Index min_overlap = 0;
  Score start_penalty = 0, end_penalty = 0;
  ForEachEnd<EndGap> end_gaps{};  // None at a free end, nor where a path may stop anywhere.

  bool starts_freely() const { return starts_anywhere && start_penalty == 0; }
  bool ends_freely() const { return ends_anywhere && end_penalty == 0; }
  bool is_local() const { return starts_freely() && ends_freely(); }
  // Local, or with each end either free or penalised as any gap. Tiles take any other.
  bool is_plain() const {
    return is_local() || (!starts_anywhere && !ends_anywhere && end_gaps.none());
  }
  bool is_global() const { return is_plain() && !is_local() && free_ends.none(); }

  Overhangs overhangs(Index rows, Index columns) const {
    const Index target = rows - min_overlap, query = columns - min_overlap;
    const Index start = starts_freely(), end = ends_freely();
    return {(free_ends.target_start | start) * target, (free_ends.target_end | end) * target,
            (free_ends.query_start | start) * query, (free_ends.query_end | end) * query};
  }

  // For both sequences reversed.
  Boundary mirrored() const {
    return {ends_anywhere, starts_anywhere, free_ends.mirrored(), min_overlap,
            end_penalty,   start_penalty,   end_gaps.mirrored()};
  }
  // For target and query exchanged.
  Boundary transposed() const {
    return {starts_anywhere, ends_anywhere, free_ends.transposed(), min_overlap,
            start_penalty,   end_penalty,   end_gaps.transposed()};
  }
};

}  // namespace pairalign
