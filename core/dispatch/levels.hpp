// What each vector level offers. Everything outside kernels/ is compiled once, for the baseline.
#pragma once

#include "kernels/lanes.hpp"
#include "kernels/local_scan.hpp"
#include "kernels/members.hpp"
#include "kernels/myers_blocks.hpp"
#include "kernels/myers_filter.hpp"
#include "kernels/myers_words.hpp"
#include "kernels/pam_filter.hpp"
#include "kernels/prefix_scan.hpp"
#include "kernels/stripes.hpp"
#include "kernels/wavefronts.hpp"
#include "tiled/tiler.hpp"

namespace pairalign {

// Each kernel's type and name. A file of kernels/ defines it, once in each level's namespace.
#define PAIRALIGN_EACH_KERNEL(X)  \
  X(AllMembers, all_members)      \
  X(Encode, encode)               \
  X(SpreadText, spread_text)      \
  X(MyersFilter, myers_filter)    \
  X(FindPams, find_pams)          \
  X(PamFilter, pam_filter)        \
  X(MakeSizedTiler, differences)  \
  X(MakeWholeScoreTiler, local)   \
  X(MakeTiler, myers_tiles)       \
  X(RunMyersWords, myers_words)   \
  X(RunMyersBand, myers_band)     \
  X(RunMyersBound, myers_bound)   \
  X(RunMyersBlocks, myers_blocks) \
  X(RunMyersItems, myers_items)   \
  X(RunPrefixScan, prefix_scan)   \
  X(RunStripes, stripes)          \
  X(RunWavefronts, wavefronts)    \
  X(RunMyersLanes, myers_lanes)   \
  X(RunLaneGrid, myers_grid)      \
  X(RunLaneGrid, search_lanes)    \
  X(RunLocalScan, local_scan)     \
  X(RunLanes, lanes)

struct Level {
  const char* name;
  int vector_bytes;
#define PAIRALIGN_FIELD(Type, kernel) Type* kernel;
  PAIRALIGN_EACH_KERNEL(PAIRALIGN_FIELD)
#undef PAIRALIGN_FIELD
};

// The levels that this build has and this CPU can run, narrowest first.
const std::vector<Level>& levels();

}  // namespace pairalign
