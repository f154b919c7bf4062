#include "placing/route.hpp"

namespace pairalign {
namespace {

const KmerIndex* index_of(Indexes& indexes, const std::vector<Letters>& records, double cells,
                          Progress& progress) {
  const KmerIndex* index = cells > 0 ? indexes.ask(records, cells, progress) : nullptr;
  return index && index->is_dna() ? index : nullptr;
}

// The index of each job's target, where that pays. It is empty if none does.
std::vector<const KmerIndex*> indexes_for(const Aligner& aligner, Indexes& indexes,
                                          const std::vector<Job>& jobs, const Placing& placing,
                                          Progress& progress) {
  struct Target {
    double cells = 0;
    const KmerIndex* index = nullptr;
  };
  std::map<std::pair<const Code*, Index>, Target> known;
  std::vector<const Target*> targets;
  const bool takes_short = cells_to_save(aligner, placing, kShortestTarget - 1, 1) > 0;
  for (std::size_t k = 0; k < jobs.size(); ++k) {
    const auto& [target, query] = jobs[k];
    if (target.length < kShortestTarget && !takes_short) continue;
    if (const double cells = cells_to_save(aligner, placing, target.length, query.length)) {
      Target& entry = known[{target.codes, target.length}];
      entry.cells += cells;
      targets.resize(jobs.size());
      targets[k] = &entry;
    }
  }
  for (auto& [letters, target] : known)
    target.index = index_of(indexes, {{letters.first, letters.second}}, target.cells, progress);
  std::vector<const KmerIndex*> found(targets.size());
  for (std::size_t k = 0; k < targets.size(); ++k)
    found[k] = targets[k] ? targets[k]->index : nullptr;
  return found;
}

BestStrands solve_both(const Aligner& aligner, std::vector<Job> first, std::vector<Job> second,
                       int alphabet, bool trace, Progress& progress) {
  BestStrands best{solve_batch(aligner, std::move(first), alphabet, trace, progress), {}, {}};
  best.is_second.resize(best.paths.size());
  if (second.empty()) return best;
  auto others = solve_batch(aligner, std::move(second), alphabet, trace, progress);
  for (std::size_t k = 0; k < others.size(); ++k) {
    best.is_second[k] = others[k].score > best.paths[k].score;
    if (best.is_second[k]) best.paths[k] = std::move(others[k]);
  }
  return best;
}

void score_both(const Aligner& aligner, const Crossed& grid, Score* scores, Index stride,
                Progress& progress) {
  score_grid(aligner, grid.targets, grid.first, grid.alphabet, scores, stride, progress);
  if (grid.second.empty()) return;
  const auto rows = static_cast<Index>(grid.targets.size());
  const auto columns = static_cast<Index>(grid.second.size());
  const Buffer<Score> others(rows * columns);
  score_grid(aligner, grid.targets, grid.second, grid.alphabet, others.data(), columns, progress);
  for (Index t = 0; t < rows; ++t) {
    for (Index q = 0; q < columns; ++q)
      scores[t * stride + q] = std::max(scores[t * stride + q], others[t * columns + q]);
  }
}

Placing placing_for(const Crossed& grid, Index top, bool trace) {
  return {grid.second.empty() ? 1 : 2, grid.alphabet, top, trace, true};
}

// What an index of so many letters could save on all the queries, going by their mean length.
double cells_to_save(const Aligner& aligner, const Crossed& grid, const Placing& placing,
                     Index rows) {
  const auto count = static_cast<Index>(grid.first.size());
  if (!count || !has_seeds(aligner)) return 0;
  Index letters = count - 1;
  for (const Letters query : grid.first) letters += query.length;
  return static_cast<double>(count) * cells_to_save(aligner, placing, rows, letters / count);
}

Placements place_all(const Aligner& aligner, const KmerIndex* index, const Crossed& grid,
                     const Placing& placing, Progress& progress) {
  if (!index) return {{}, std::vector(grid.first.size(), Placements::kLeft)};
  std::vector<Query> queries(grid.first.size());
  for (std::size_t q = 0; q < queries.size(); ++q)
    queries[q] = {index, {grid.first[q], grid.second.empty() ? Letters{} : grid.second[q]}};
  return place(aligner, queries, placing, progress);
}

}  // namespace

BestStrands solve_strands(const Aligner& aligner, Indexes& indexes, std::vector<Job> first,
                          std::vector<Job> second, int alphabet, bool trace, Progress& progress) {
  const Placing placing{second.empty() ? 1 : 2, alphabet, 1, trace};
  std::vector<const KmerIndex*> own;
  if (has_seeds(aligner)) own = indexes_for(aligner, indexes, first, placing, progress);
  if (own.empty())
    return solve_both(aligner, std::move(first), std::move(second), alphabet, trace, progress);

  const std::size_t count = first.size();
  std::vector<Query> queries;
  std::vector<Job> rest[2];
  std::vector<std::size_t> indexed, others;
  for (std::size_t k = 0; k < count; ++k) {
    (own[k] ? indexed : others).push_back(k);
    if (own[k]) {
      queries.push_back({own[k], {first[k].query, second.empty() ? Letters{} : second[k].query}});
    } else {
      rest[0].push_back(first[k]);
      if (!second.empty()) rest[1].push_back(second[k]);
    }
  }
  BestStrands best{std::vector<Path>(count), std::vector<char>(count),
                   std::vector<char>(aligner.options.heuristic ? count : 0)};
  BestStrands solved =
      solve_both(aligner, std::move(rest[0]), std::move(rest[1]), alphabet, trace, progress);
  for (std::size_t k = 0; k < others.size(); ++k)
    best.paths[others[k]] = std::move(solved.paths[k]),
    best.is_second[others[k]] = solved.is_second[k];
  Placements placed = place(aligner, queries, placing, progress);
  for (Placement& found : placed.best) {
    best.paths[indexed[found.query]] = std::move(found.path);
    best.is_second[indexed[found.query]] = found.is_second;
  }
  for (std::size_t k = 0; k < indexed.size(); ++k) {
    if (placed.verdicts[k] == Placements::kUnproven) best.is_unproven[indexed[k]] = true;
  }
  return best;
}

void score_strands(const Aligner& aligner, Indexes& indexes, const Crossed& grid, Score* scores,
                   Index stride, Progress& progress) {
  const Placing placing = placing_for(grid, 1, false);
  Index longest = 0;
  for (const Letters target : grid.targets) longest = std::max(longest, target.length);
  if (!has_windows(aligner) || !cells_to_save(aligner, grid, placing, longest))
    return score_both(aligner, grid, scores, stride, progress);

  // Each indexed target in turn, and the runs of other targets between them.
  Crossed others = grid;
  others.targets.clear();
  const auto score_others = [&](Score* next_row) {
    if (others.targets.empty()) return;
    score_both(aligner, others, next_row - others.targets.size() * stride, stride, progress);
    others.targets.clear();
  };
  for (const Letters target : grid.targets) {
    const double cells = cells_to_save(aligner, grid, placing, target.length);
    if (const KmerIndex* index = index_of(indexes, {target}, cells, progress)) {
      score_others(scores);
      const Placements placed = place_all(aligner, index, grid, placing, progress);
      std::fill_n(scores, grid.first.size(), kRejected);
      for (const Placement& found : placed.best) scores[found.query] = found.path.score;
      Crossed left{{target}, {}, {}, grid.alphabet};
      for (std::size_t q = 0; q < grid.first.size(); ++q) {
        if (placed.verdicts[q] != Placements::kLeft) continue;
        left.first.push_back(grid.first[q]);
        if (!grid.second.empty()) left.second.push_back(grid.second[q]);
      }
      std::vector<Score> own(left.first.size());
      score_both(aligner, left, own.data(), 0, progress);
      for (std::size_t q = 0, next = 0; next < own.size(); ++q) {
        if (placed.verdicts[q] == Placements::kLeft) scores[q] = own[next++];
      }
    } else {
      others.targets.push_back(target);
    }
    scores += stride;
  }
  score_others(scores);
}

Placements place_in_best(const Aligner& aligner, Indexes& indexes, const Crossed& grid, Index top,
                         Progress& progress) {
  const Placing placing = placing_for(grid, top, true);
  const auto records = static_cast<Index>(grid.targets.size());
  Index letters = 0;
  for (const Letters target : grid.targets) letters += target.length;
  // Where every record matters, each is better off with a lower bound of its own.
  const bool pays =
      aligner.options.heuristic || (has_windows(aligner) && (top < records || records == 1));
  const double cells = pays && letters <= KmerIndex::kMostLetters
                           ? cells_to_save(aligner, grid, placing, letters)
                           : 0;
  return place_all(aligner, index_of(indexes, grid.targets, cells, progress), grid, placing,
                   progress);
}

}  // namespace pairalign
