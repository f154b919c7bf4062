// Kernels that tests and benchmarks can demand wherever they apply, with their names in Python.
#pragma once

#include <utility>

#include "model/problem.hpp"

namespace pairalign {

enum class Force : int {
  kAuto,
  kFull,
  kBand,
  kBitVectors,
  kWavefronts,
  kHandOver,
  kIndex,
  kAnchors,
  kSharedEnds,
  kSmallWavefronts,
  kUnitLanes,
  kSearchLanes,
  kWords,
  kWordBand,
  kSquares,
  kStripes,
  kLanes,
  kLaneBand
};

constexpr std::pair<const char*, Force> kForces[] = {
    {"auto", Force::kAuto},
    {"full", Force::kFull},
    {"band", Force::kBand},
    {"bit-vectors", Force::kBitVectors},
    {"wavefronts", Force::kWavefronts},
    {"hand-over", Force::kHandOver},
    {"index", Force::kIndex},
    {"anchors", Force::kAnchors},
    {"shared-ends", Force::kSharedEnds},
    {"small-wavefronts", Force::kSmallWavefronts},
    {"unit-lanes", Force::kUnitLanes},
    {"search-lanes", Force::kSearchLanes},
    {"words", Force::kWords},
    {"word-band", Force::kWordBand},
    {"squares", Force::kSquares},
    {"stripes", Force::kStripes},
    {"lanes", Force::kLanes},
    {"lane-band", Force::kLaneBand},
};

}  // namespace pairalign
