#include "dispatch/strands.hpp"

#include "index/place.hpp"

namespace pairalign {
namespace {

std::optional<BestStrands> place_pairs(const Aligner& aligner, Indexes& indexes,
                                       const std::vector<Job>& first,
                                       const std::vector<Job>& second, int alphabet, bool trace,
                                       Progress& progress) {
  const auto could_save = [&](const Job& job) {
    return cycles_to_save(aligner, job.target.length, job.query.length, false) > 0;
  };
  if (!has_windows(aligner) || std::none_of(first.begin(), first.end(), could_save))
    return std::nullopt;
  const Index strands = second.empty() ? 1 : 2;
  std::vector<Job> jobs;
  jobs.reserve(first.size() + second.size());
  for (std::size_t k = 0; k < first.size(); ++k) {
    jobs.push_back(first[k]);
    if (strands > 1) jobs.push_back(second[k]);
  }
  auto paths = place(aligner, indexes, jobs, {strands}, alphabet, trace, progress);
  if (!paths) return std::nullopt;
  BestStrands best{std::vector<Path>(first.size()), std::vector<char>(first.size())};
  for (std::size_t k = 0; k < first.size(); ++k) {
    Path* const own = paths->data() + k * strands;
    best.is_second[k] = own[strands - 1].score > own[0].score;
    best.paths[k] = std::move(own[best.is_second[k] != 0]);
  }
  return best;
}

void score_in_one_target(const Aligner& aligner, const std::vector<Job>& jobs,
                         const std::vector<Index>& which, int alphabet, std::vector<Path>& paths,
                         Progress& progress) {
  if (which.empty()) return;
  std::vector<Letters> queries;
  for (const Index k : which) queries.push_back(jobs[k].query);
  std::vector<Score> scores(which.size());
  score_grid(aligner, {jobs[which[0]].target}, queries, alphabet, scores.data(), 0, progress);
  for (std::size_t k = 0; k < which.size(); ++k) paths[which[k]].score = scores[k];
}

bool place_grid(const Aligner& aligner, Indexes& indexes, const std::vector<Letters>& targets,
                const std::vector<Letters>& first, const std::vector<Letters>& second, int alphabet,
                Score* scores, Index stride, Index top, Progress& progress) {
  if (!has_windows(aligner) || first.empty()) return false;
  const auto rows = static_cast<Index>(targets.size()), columns = static_cast<Index>(first.size());
  Index query_letters = 0, balance = 0;
  for (const Letters query : first) query_letters += query.length;
  for (const Letters target : targets) {
    const bool could_save =
        cycles_to_save(aligner, target.length, query_letters / columns, true) > 0;
    balance += could_save ? target.length : -target.length;
  }
  if (balance <= 0) return false;

  const Index strands = second.empty() ? 1 : 2;
  std::vector<Job> jobs;
  jobs.reserve(columns * rows * strands);
  for (Index q = 0; q < columns; ++q) {
    for (const Letters target : targets) {
      jobs.push_back({target, first[q]});
      if (strands > 1) jobs.push_back({target, second[q]});
    }
  }
  const Rivals rivals = {strands, top > 0 ? rows : 1, std::clamp<Index>(top, 1, rows), true};
  auto paths = place(aligner, indexes, jobs, rivals, alphabet, false, progress);
  if (!paths) return false;
  for (Index t = 0; t < rows; ++t) {
    std::vector<Index> left;
    for (Index k = 0; k < columns * strands; ++k) {
      const Index job = (k / strands * rows + t) * strands + k % strands;
      if ((*paths)[job].score == kUnplaced) left.push_back(job);
    }
    score_in_one_target(aligner, jobs, left, alphabet, *paths, progress);
  }
  const Path* own = paths->data();
  std::vector<Score> ranked(rows);
  for (Index q = 0; q < columns; ++q) {
    for (Index t = 0; t < rows; ++t, own += strands)
      ranked[t] = scores[t * stride + q] = std::max(own[0].score, own[strands - 1].score);
    if (top == 0) continue;
    // Outside the top, the better strand may be the one that was dismissed.
    const auto last_kept = ranked.end() - rivals.top;
    std::nth_element(ranked.begin(), last_kept, ranked.end());
    for (Index t = 0; t < rows; ++t) {
      if (scores[t * stride + q] < *last_kept) scores[t * stride + q] = kRejected;
    }
  }
  return true;
}

}  // namespace

BestStrands solve_strands(const Aligner& aligner, Indexes& indexes, std::vector<Job> first,
                          std::vector<Job> second, int alphabet, bool trace, Progress& progress) {
  if (auto placed = place_pairs(aligner, indexes, first, second, alphabet, trace, progress))
    return std::move(*placed);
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

void score_strands(const Aligner& aligner, Indexes& indexes, const std::vector<Letters>& targets,
                   const std::vector<Letters>& first, const std::vector<Letters>& second,
                   int alphabet, Score* scores, Index stride, Index top, Progress& progress) {
  if (place_grid(aligner, indexes, targets, first, second, alphabet, scores, stride, top, progress))
    return;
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
