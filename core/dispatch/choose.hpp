// The one place that decides which kernel runs. No choice here can change an answer.
#pragma once

#include "dispatch/force.hpp"
#include "dispatch/levels.hpp"

namespace pairalign {

struct Aligner {
  Level level;
  Scorings scorings;
  Options options;
  int threads = 1;  // The most that one pair may use.
};

// Aligns one pair; without `trace`, only the score is set.
Path solve(const Aligner& aligner, const Pair& pair, bool trace, Progress& progress);

// The same, but only if a shortcut for similar pairs should take less than so many cycles.
std::optional<Path> solve_within(double cycles, const Aligner& aligner, const Pair& pair,
                                 bool trace, Progress& progress);

// Rough times in processor cycles, for a batch to weigh lanes against pairs taken one by one.
double cycles_alone(const Aligner& aligner, const ScaledScoring& scoring, Index rows, Index columns,
                    bool trace);
// For a pair whose optimum is within a band of so many diagonals.
double cycles_alone_in_band(const Aligner& aligner, const ScaledScoring& scoring, Index rows,
                            Index columns, Index diagonals, bool trace);

}  // namespace pairalign
