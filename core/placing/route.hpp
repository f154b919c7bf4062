// The better of a query's two strands. The first wins a tie. Long targets go to place.hpp, where
// the strand with the better chain is aligned first, and its score dismisses the other.
#pragma once

#include "index/indexes.hpp"
#include "placing/place.hpp"

namespace pairalign {

struct BestStrands {
  std::vector<Path> paths;
  std::vector<char> is_second;
  std::vector<char> is_unproven;  // Empty if all are proven.
};

// `second` has the jobs of `first` with the queries' other strands, or is empty.
BestStrands solve_strands(const Aligner& aligner, Indexes& indexes, std::vector<Job> first,
                          std::vector<Job> second, int alphabet, bool trace, Progress& progress);

// All against all. `second` has the other strands of `first`, or is empty.
struct Crossed {
  std::vector<Letters> targets, first, second;
  int alphabet;
};

// The better strand's score, as score_grid gives them.
void score_strands(const Aligner& aligner, Indexes& indexes, const Crossed& grid, Score* scores,
                   Index stride, Progress& progress);

// The alignments of each query in its `top` best targets, where one index of them all finds those.
// Any more that tie with the best come too.
Placements place_in_best(const Aligner& aligner, Indexes& indexes, const Crossed& grid, Index top,
                         Progress& progress);

}  // namespace pairalign
