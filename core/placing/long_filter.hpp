// Where an alignment of a long or hard query can start and still reach a lower bound, and what its
// rest can score.
//
// The seed heuristic (index/seed_heuristic.hpp) rules out most diagonals. Where the query is too
// noisy for that, seeds bound only its letters from some column on, and kernels/local_scan.cpp
// scans those before. An alignment either has a high score on them, which the scan sees, or needs
// more from the rest than seeds leave to chance. The noisier the query, the more columns are
// scanned. For a foreign one that is all, and its windows are those with the best scores.
#pragma once

#include "dispatch/choose.hpp"
#include "index/seed_heuristic.hpp"
#include "tiled/band.hpp"

namespace pairalign {

constexpr Index kShortestFiltered = 500;  // Of a query.

struct Filtered {
  struct Window {
    Stretch letters;
    Index last_start;
  };
  std::vector<Window> windows;  // In the order in which their alignments end.
  std::shared_ptr<const Seeds> seeds;
  Score lower_bound;  // Raised, if `only_best` and the scan found better.
  Index scanned = 0;  // Columns.
  // Only the guide's own window is pruned, so copies of it are better off with a guide each.
  bool has_copies = false;

  bool is_whole(Index rows) const {
    return windows.size() == 1 && windows[0].letters.length() == rows;
  }
  // For the table of some letters of a window, which begin at `from` in the index.
  std::optional<Pruning> pruning(const Window& window, Index from) const {
    if (has_copies) return std::nullopt;
    return Pruning{seeds, std::max<Index>(window.last_start - from, 0)};
  }
};

// Each record's optimum lies in a window if it reaches the lower bound; with `only_best`, just the
// best of all. Where the mode has no windows, it lies in a record that a window touches.
Filtered filter_long(const Aligner& aligner, const KmerIndex& index, Letters query, int alphabet,
                     Score lower_bound, Guide guide, bool only_best, Progress& progress);

// Of tiles.
double cycles_per_cell(const Aligner& aligner, const ScaledScoring& scoring);

}  // namespace pairalign
