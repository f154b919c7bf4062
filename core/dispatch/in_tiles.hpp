// The chooser's last step, which takes any scoring and boundary.
#pragma once

#include "dispatch/choose.hpp"
#include "tiled/band.hpp"

namespace pairalign {

// Round the edge of the table. With free ends and no match bonus, that is often the optimum.
Score score_of_gaps_alone(const ScaledScoring& scoring, const Boundary& boundary, const Pair& pair);

// The answer, if it reaches the lower bound, which is at least min_score.
Path solve_in_tiles(const Aligner& aligner, const Pair& pair, bool trace, Progress& progress,
                    Score lower_bound, const Pruning& pruning = {});

}  // namespace pairalign
