// The better of a query's two strands. The first wins a tie. Long targets that many queries share
// go to index/, where one strand's score can dismiss the other.
#pragma once

#include "dispatch/batch.hpp"
#include "index/indexes.hpp"

namespace pairalign {

struct BestStrands {
  std::vector<Path> paths;
  std::vector<char> is_second;
};

// `second` has the jobs of `first` with the queries' other strands, or is empty.
BestStrands solve_strands(const Aligner& aligner, Indexes& indexes, std::vector<Job> first,
                          std::vector<Job> second, int alphabet, bool trace, Progress& progress);

// The same for score_grid. Unless `top` is 0, a score may be rejected if the query has that many
// higher ones.
void score_strands(const Aligner& aligner, Indexes& indexes, const std::vector<Letters>& targets,
                   const std::vector<Letters>& first, const std::vector<Letters>& second,
                   int alphabet, Score* scores, Index stride, Index top, Progress& progress);

}  // namespace pairalign
