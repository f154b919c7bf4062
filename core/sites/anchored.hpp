// The sites of a pattern with letters at an end that must match, such as a PAM or a primer's 3'
// end. engines/sites/reference.py defines them.
#pragma once

#include <optional>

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
    Index distance, excess;  // It has `excess` more letters than the pattern.
  };

  void find_ending(Index first, Index last);
  void find_gapless(Index first, Index last);
  bool add_gapless(Index start, Index most);
  bool matches(Index from, Index to, Index shift) const;
  bool is_shadowed(Index anchor, Stretch own);
  std::optional<Stretch> best_at(Index anchor, Index most);
  Index room(Index from, int step) const;
  template <class IsDone>
  void extend(Index from, int step, IsDone is_done);
  bool reaches(Index s, Index g, Index j) const;
  void trace(Index start, Index end, Index distance);
  void count(Index cells);

  Index limit_;
  bool indels_;
  Sites& sites_;
  Progress& progress_;
  const Target* target_ = nullptr;
  const Pattern* pattern_ = nullptr;
  Index loose_ = 0;  // The letters of the pattern that may have edits.
  Index cells_ = 0;
  std::vector<std::int32_t> fronts_;
  std::vector<Run> runs_;
};

}  // namespace pairalign
