// The one place that decides which kernel runs. No choice here can change an answer.
#pragma once

#include <limits>

#include "dispatch/force.hpp"
#include "dispatch/levels.hpp"

namespace pairalign {

struct Aligner {
  Level level;
  Scorings scorings;
  Options options;
  int threads = 1;  // The most that one pair may use.
};

// A table, or for lanes the largest of a group.
struct Extent {
  Index rows, columns;
  // The diagonals that are filled. For wavefronts the cost that they reach, for anchors the
  // edits, and for a grid the number of queries.
  Index band = std::numeric_limits<std::int32_t>::max();
};

// Aligns one pair; without `trace`, only the score is set.
Path solve(const Aligner& aligner, const Pair& pair, bool trace, Progress& progress);

// The same, but only if a shortcut for similar pairs should take less than so many cycles.
std::optional<Path> solve_within(double cycles, const Aligner& aligner, const Pair& pair,
                                 bool trace, Progress& progress);

// Rough times in processor cycles, for a batch to weigh lanes against pairs taken one by one.
double cycles_alone(const Aligner& aligner, const ScaledScoring& scoring, Index rows, Index columns,
                    bool trace);
// For a pair whose optimum is within the band.
double cycles_alone_in_band(const Aligner& aligner, const ScaledScoring& scoring, Extent band,
                            bool trace);

}  // namespace pairalign
