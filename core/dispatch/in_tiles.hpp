// The chooser's last step, which takes any scoring and boundary.
#pragma once

#include "dispatch/choose.hpp"
#include "tiled/band.hpp"

namespace pairalign {

// Whether it would skip most of a table that another kernel could fill sooner than tiles.
bool is_worth_pruning(const Aligner& aligner, const Pair& pair);

// `known` is the score of some alignment, or kRejected.
Path solve_in_tiles(const Aligner& aligner, const ScaledScoring& scoring, const Pair& pair,
                    bool trace, Progress& progress, Score known = kRejected);

// For a pair that has been through long_filter.hpp, with min_score as its lower bound.
Path solve_pruned(const Aligner& aligner, const Pair& pair, const Pruning& pruning, bool trace,
                  Progress& progress);

}  // namespace pairalign
