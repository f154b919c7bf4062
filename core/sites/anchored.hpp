// The sites of a pattern with letters at an end that must match, such as a PAM or a primer's 3'
// end. engines/sites/reference.py defines them.
#pragma once

#include "runtime/progress.hpp"
#include "sites/pattern.hpp"

namespace pairalign {

class AnchoredSites {
 public:
  AnchoredSites(Index limit, bool indels, Sites& sites, Progress& progress)
      : limit_(limit), indels_(indels), sites_(sites), progress_(progress) {}

  // Adds the sites that end from `first` to `last`. The caller fills in their target and pattern.
  void find(const Target& target, const Pattern& pattern, Index first, Index last);

 private:
  // The best stretch of the target at one anchor, which is its start or its end.
  struct Stretch {
    Index anchor, distance, excess;  // It has `excess` more letters than the pattern.
  };

  void find_gapless(Index first, Index last);
  bool matches(Index from, Index to, Index shift) const;
  bool is_shadowed(std::size_t k) const;
  void try_anchor(Index anchor);
  template <class IsDone>
  void extend(Index from, int step, IsDone is_done);
  bool reaches(Index s, Index g, Index j) const;
  void trace(Index start, Index end, Index distance);

  Index limit_;
  bool indels_;
  Sites& sites_;
  Progress& progress_;
  const Target* target_ = nullptr;
  const Pattern* pattern_ = nullptr;
  Index loose_ = 0;  // The letters of the pattern that may have edits.
  Index cells_ = 0;
  std::vector<Stretch> stretches_;
  std::vector<std::int32_t> fronts_;
  std::vector<Run> runs_;
};

}  // namespace pairalign
