// One long pair, with an index of its target and the best chain of its query. If anchors on the
// chain do not settle it, an alignment along the chain gives a lower bound, and guides
// long_filter.hpp in narrowing the band of tiles.
#pragma once

#include "placing/anchors.hpp"
#include "placing/long_filter.hpp"

namespace pairalign {

class LongPair {
 public:
  // Whether a guide should save much of the band that this lower bound leaves.
  static bool is_worth_guiding(const Aligner& aligner, const Pair& pair, Score lower_bound);
  // Whether the target is so long that most of it can be skipped or scanned.
  static bool is_worth_filtering(const Aligner& aligner, const Pair& pair);

  LongPair(const Aligner& aligner, const Pair& pair, bool trace, Progress& progress);

  // What `solve` would give, or nothing if anchors do not cut the table down.
  std::optional<Path> between_anchors() const;
  // What it would give if that reaches the lower bound.
  Path in_tiles(Score lower_bound) const;

 private:
  Path find_guide(bool for_seeds) const;
  Path as_given(Path path) const;

  const Aligner& aligner_;
  const Pair& pair_;
  const Job job_;
  const bool trace_;
  Progress& progress_;
  // The pair is as the kernels see it already, so these reverse nothing. The second has only what
  // chains know of.
  const Aligner onwards_, plain_;
  const KmerIndex index_;
  const ChainedPair chained_;
};

}  // namespace pairalign
