// Kernels that tests and benchmarks can demand wherever they apply, with their names in Python.
#pragma once

#include <utility>

#include "model/problem.hpp"

namespace pairalign {

enum class Force : int {
  kAuto,
  kFull,
  kBand,
  kMyersTiles,
  kWavefronts,
  kHandOver,
  kIndex,
  kInexactSeeds,
  kFilter,
  kAnchors,
  kSharedEnds,
  kSmallWavefronts,
  kMyersLanes,
  kSearchLanes,
  kMyersWords,
  kMyersBand,
  kMyersBlocks,
  kStripes,
  kLanes,
  kLaneBand
};

constexpr std::pair<const char*, Force> kForces[] = {
    {"auto", Force::kAuto},
    {"full", Force::kFull},
    {"band", Force::kBand},
    {"myers-tiles", Force::kMyersTiles},
    {"wavefronts", Force::kWavefronts},
    {"hand-over", Force::kHandOver},
    {"index", Force::kIndex},
    {"inexact-seeds", Force::kInexactSeeds},
    {"filter", Force::kFilter},
    {"anchors", Force::kAnchors},
    {"shared-ends", Force::kSharedEnds},
    {"small-wavefronts", Force::kSmallWavefronts},
    {"myers-lanes", Force::kMyersLanes},
    {"search-lanes", Force::kSearchLanes},
    {"myers-words", Force::kMyersWords},
    {"myers-band", Force::kMyersBand},
    {"myers-blocks", Force::kMyersBlocks},
    {"stripes", Force::kStripes},
    {"lanes", Force::kLanes},
    {"lane-band", Force::kLaneBand},
};

}  // namespace pairalign
