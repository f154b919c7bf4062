// Where a query's near copies lie in one long target, found without an index.
//
// By penalties.hpp, an alignment whose penalty is less than all the seeds' charges keeps a seed,
// and stays within the drift of that occurrence. The best in a window that holds all such
// alignments is therefore the best of all, ties included, if it is one of them.
#pragma once

#include "index/penalties.hpp"
#include "kernels/vectors.hpp"
#include "model/matches.hpp"

namespace pairalign {

class NearCopies {
 public:
  NearCopies(const ScaledScoring& scoring, const Boundary& boundary, const Pair& pair)
      : pair_(pair) {
    // So long that all the seeds together seldom occur by chance.
    constexpr Index kRarity = 16, kMostSeeds = 32;
    while (Index{1} << 2 * k_ < kRarity * pair.rows * std::min(pair.columns / k_, kMostSeeds)) ++k_;
    seeds_ = std::min(pair.columns / k_, kMostSeeds);
    const Penalties penalties(scoring, boundary);
    if (penalties.charge(k_) <= 0) seeds_ = 0;
    const Score most_penalty = seeds_ * penalties.charge(k_) - 1;
    lower_bound_ = penalties.perfect({pair.query, pair.columns}) - most_penalty;
    drift_ = penalties.most_drift(most_penalty);
  }

  static bool apply(const ScaledScoring& scoring, const Boundary& boundary) {
    const Overhangs& free = boundary.free_ends;
    return boundary.is_plain() && !boundary.is_local() && free.target_start && free.target_end &&
           !free.query_start && !free.query_end && !boundary.min_overlap && !scoring.has_matrix();
  }

  Index seeds() const { return seeds_; }
  Score lower_bound() const { return lower_bound_; }

  // The target's letters that hold every alignment that reaches the bound. None if none does, and
  // no answer if they are over half of the target.
  std::optional<Letters> window() const {
    using namespace baseline;
    Index from = pair_.rows, to = 0;
    for (Index j = 0; j < seeds_ * k_; j += k_) {
      Vector<Code> letters[kScanned];
      PAIRALIGN_UNROLL for (int n = 0; n < kScanned; ++n) letters[n] = splat(pair_.query[j + n]);
      for (Index i = 0; i < pair_.rows; i += kVectorBytes) {
        Vector<Code> differ{};
        PAIRALIGN_UNROLL for (int n = 0; n < kScanned; ++n) differ |=
            load(pair_.target + i + n) ^ letters[n];
        for (auto found = equal_bits(differ, Vector<Code>{}); found; found &= found - 1) {
          const Index at = i + __builtin_ctzll(found);
          if (count_matches(pair_.target + at, pair_.query + j, k_) < k_) continue;
          from = std::min(from, std::max<Index>(at - j - drift_, 0));
          to = std::max(to, std::min(at - j + pair_.columns + drift_, pair_.rows));
          if (2 * (to - from) > pair_.rows) return std::nullopt;
        }
      }
    }
    return Letters{pair_.target + from, std::max<Index>(to - from, 0)};
  }

 private:
  static constexpr int kScanned = 5;  // Letters of a seed that vectors compare.

  const Pair& pair_;
  Index k_ = kScanned, seeds_, drift_;
  Score lower_bound_;
};

}  // namespace pairalign
