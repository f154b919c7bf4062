// The better of a query's two strands. The first wins a tie.
#pragma once

#include "dispatch/batch.hpp"

namespace pairalign {

struct BestStrands {
  std::vector<Path> paths;
  std::vector<char> is_second;
};

// `second` has the jobs of `first` with the queries' other strands, or is empty.
BestStrands solve_strands(const Aligner& aligner, std::vector<Job> first, std::vector<Job> second,
                          int alphabet, bool trace, Progress& progress);

// The same for score_grid.
void score_strands(const Aligner& aligner, const std::vector<Letters>& targets,
                   const std::vector<Letters>& first, const std::vector<Letters>& second,
                   int alphabet, Score* scores, Index stride, Progress& progress);

}  // namespace pairalign
