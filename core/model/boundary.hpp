// Where a path may start, where it may end, and at what price. Modes differ in nothing else.
#pragma once

#include "model/types.hpp"

namespace pairalign {

// How many letters may hang over each end for free.
struct Overhangs {
  Index target_start = 0, target_end = 0, query_start = 0, query_end = 0;
  bool none() const { return !(target_start | target_end | query_start | query_end); }
};

// For the sequences as the kernels see them.
struct Boundary {
  bool starts_anywhere = false, ends_anywhere = false;
  Overhangs free_ends;  // 0 or 1 each.
  Index min_overlap = 0;

  bool is_local() const { return starts_anywhere && ends_anywhere; }
  bool is_global() const { return !starts_anywhere && !ends_anywhere && free_ends.none(); }
  // Local, or with each end either free or priced as any gap. Only tiles take other boundaries.
  bool is_plain() const { return starts_anywhere == ends_anywhere; }

  Overhangs overhangs(Index rows, Index columns) const {
    if (is_local()) return {rows, rows, columns, columns};
    const Index target = rows - min_overlap, query = columns - min_overlap;
    return {free_ends.target_start * target, free_ends.target_end * target,
            free_ends.query_start * query, free_ends.query_end * query};
  }
};

}  // namespace pairalign
