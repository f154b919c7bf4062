// The chooser's last step, which takes any scoring and boundary.
#pragma once

#include "dispatch/choose.hpp"

namespace pairalign {

// `known` is the score of some alignment, which spares the corridor; or kRejected.
Path solve_in_tiles(const Aligner& aligner, const ScaledScoring& scoring, const Pair& pair,
                    bool trace, Progress& progress, Score known = kRejected);

}  // namespace pairalign
