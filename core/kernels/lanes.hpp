// What the kernels with a pair in each lane take.
#pragma once

#include "model/traceback.hpp"
#include "runtime/progress.hpp"

namespace pairalign {

constexpr int kLaneAlphabet = 31;  // The most letters of a matrix that lanes can look up.
// Positions must fit a 16-bit lane, and under unit costs so must the sum of two lengths.
constexpr Index kLongestInLanes = 30000, kLongestInMyersLanes = 16000;
constexpr Score kLargestStepInLanes = 4000;  // Eight such steps down still fit 16 bits.
constexpr int kRowsPerLaneWord = 16;

// Pairs for the lanes of one vector, as the kernels see them, with room for their results.
// No sequence is empty.
struct LaneGroup {
  int count = 0;
  Letters targets[kWidestVector], queries[kWidestVector];
  bool same_query = false;
  int alphabet = 0;
  // Only cells with lowest <= j - i <= highest need be filled. That includes every pair's corners.
  Index lowest = 0, highest = 0;
  // A pair gets no traceback if it scores less than this.
  Score least_traced[kWidestVector];
  Path* paths[kWidestVector];  // A lane that overflows gets the score kOverflow.
};

// Memory that the groups of one batch share.
struct LaneScratch {
  Buffer<char> letters, rows, scores, trace;
};

// Lanes take the plain boundaries, and clips at both ends of the query.
inline bool lanes_take(const Boundary& boundary) {
  return boundary.is_plain() ||
         (boundary.starts_anywhere && boundary.ends_anywhere && !boundary.min_overlap &&
          (!boundary.free_ends.query_end || boundary.ends_freely()) &&
          boundary.start_penalty + boundary.end_penalty <= kLargestStepInLanes);
}

// 8 bits are for local scores with one gap piece only.
using RunLanes = void(const ScaledScoring&, const Options&, LaneGroup&, int bits, bool trace,
                      LaneScratch&, Progress&);
using RunMyersLanes = void(const ScaledScoring&, const Options&, LaneGroup&, bool trace,
                           LaneScratch&, Progress&);

// A sequence of a grid, and how far its scores are from the first score.
struct Placed {
  Letters letters;
  Index place;
};

// Every target against every query. The lanes take the targets. Both come longest first, and none
// is empty. A pair's score goes to scores[target.place + query.place].
struct LaneGrid {
  const Placed *targets, *queries;
  Index target_count, query_count;
  int alphabet;
  Score* scores;
};

// A score below min_score becomes kRejected. Local scores that overflow become kOverflow.
using RunLaneGrid = void(const ScaledScoring&, const Options&, const LaneGrid&, LaneScratch&,
                         Progress&);

}  // namespace pairalign
