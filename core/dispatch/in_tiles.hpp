// The last resort of the chooser, which takes any scoring and boundary.
#pragma once

#include "dispatch/choose.hpp"

namespace pairalign {

Path solve_in_tiles(const Aligner& aligner, const ScaledScoring& scoring, const Pair& pair,
                    bool trace, Progress& progress);

}  // namespace pairalign
