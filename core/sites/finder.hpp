// Every site of many patterns in many targets: the filter picks ends, and LocalMinima or
// AnchoredSites examines them.
#pragma once

#include "dispatch/levels.hpp"
#include "runtime/progress.hpp"
#include "sites/pattern.hpp"

namespace pairalign {

// The letters of a target from `from` to `to`. A site belongs to the part that holds the letter
// before its local minimum's first end.
struct TargetPart {
  Letters bytes;
  bool circular;
  Index from, to;
};

struct SiteFinder {
  // False if a part holds a byte whose code is kNoCode. `sites.targets` index `parts`.
  bool find(const std::vector<TargetPart>& parts, Sites& sites, Progress& progress) const;

  Level level;
  std::array<Code, 256> codes;
  std::vector<Pattern> patterns;
  Index limit;
  bool indels;
};

}  // namespace pairalign
