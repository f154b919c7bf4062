// The filter that runs before the search for sites: where does a seed of a pattern nearly occur?
#pragma once

#include "model/types.hpp"

namespace pairalign {

// The filter tells letters apart only by their codes modulo this, so that one shuffle looks them
// up. Letters of a class count as equal, which can add hits but cannot lose any.
constexpr int kLetterClasses = 8;

// Consecutive letters of a query, and the edits that they may have.
struct PatternSeed {
  static constexpr int kMostWords = 8, kLongest = 32 * kMostWords;

  int words() const { return (length + 31) / 32; }

  int length, limit;
  Index end;  // In the query.
  // For each word and class, a bit for each letter that matches. The last letter has the last
  // word's top bit, and the bits before the first letter's are set.
  std::uint32_t matches[kMostWords][kLetterClasses];
};

// A text, cut into as many stretches as a vector has bytes. Each row holds a letter of every
// stretch, and each stretch begins with the last `warm_up` letters before it.
struct Stretches {
  static constexpr Index kRound = 16;  // `length` and `warm_up` are multiples of this.
  static constexpr Index kHit = 8;     // A hit stands for this many ends.

  std::int16_t* rows;
  Index length;
  Index warm_up;  // At least any seed's length plus its limit.
};

// Fills the rows from `codes`, before which `warm_up` bytes must be readable.
using SpreadText = void(const Code* codes, Stretches text);

// Writes, in no order, each multiple h of kHit such that the seed is within its limit of a
// stretch of the text whose last letter is in [h, h + kHit). Returns their number.
using MyersFilter = Index(Stretches text, const PatternSeed& seed, Index* hits);

}  // namespace pairalign
