#include "dispatch/strands.hpp"

namespace pairalign {

BestStrands solve_strands(const Aligner& aligner, std::vector<Job> first, std::vector<Job> second,
                          int alphabet, bool trace, Progress& progress) {
  BestStrands best{solve_batch(aligner, std::move(first), alphabet, trace, progress), {}};
  best.is_second.resize(best.paths.size());
  if (second.empty()) return best;
  auto others = solve_batch(aligner, std::move(second), alphabet, trace, progress);
  for (std::size_t k = 0; k < others.size(); ++k) {
    best.is_second[k] = others[k].score > best.paths[k].score;
    if (best.is_second[k]) best.paths[k] = std::move(others[k]);
  }
  return best;
}

void score_strands(const Aligner& aligner, const std::vector<Letters>& targets,
                   const std::vector<Letters>& first, const std::vector<Letters>& second,
                   int alphabet, Score* scores, Index stride, Progress& progress) {
  score_grid(aligner, targets, first, alphabet, scores, stride, progress);
  if (second.empty()) return;
  const auto rows = static_cast<Index>(targets.size()), columns = static_cast<Index>(second.size());
  const Buffer<Score> others(rows * columns);
  score_grid(aligner, targets, second, alphabet, others.data(), columns, progress);
  for (Index t = 0; t < rows; ++t) {
    for (Index q = 0; q < columns; ++q)
      scores[t * stride + q] = std::max(scores[t * stride + q], others[t * columns + q]);
  }
}

}  // namespace pairalign
