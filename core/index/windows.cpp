#include "index/windows.hpp"

namespace pairalign {

WindowFiller::WindowFiller(const Aligner& aligner, bool trace, Progress& progress)
    : options_(aligner.options), aligner_(aligner), trace_(trace), progress_(progress) {
  aligner_.options.force = Force::kAuto;
}

void WindowFiller::add(const Job& job, Stretch window, Score floor, Path& best) {
  bool at_start = window.from == 0, at_end = window.to == job.target.length;
  if (options_.backwards) std::swap(at_start, at_end);
  const Overhangs& free = options_.boundary.free_ends;
  requests_.push_back({{{job.target.codes + window.from, window.length()}, job.query},
                       window.from,
                       floor,
                       &best,
                       (at_start && free.query_start) + 2 * (at_end && free.query_end)});
}

void WindowFiller::run() {
  std::vector<Path> paths(requests_.size());
  for (int ends = 0; ends < 4; ++ends) run(ends, paths);
  for (std::size_t k = 0; k < paths.size(); ++k) {
    Path &path = paths[k], &best = *requests_[k].best;
    if (path.score == kRejected || path.score < best.score) continue;
    if (path.score == best.score && !options_.backwards) continue;
    path.target_start += requests_[k].offset, path.target_end += requests_[k].offset;
    best = std::move(path);
  }
  requests_.clear();
}

void WindowFiller::run(int ends, std::vector<Path>& paths) {
  Options& options = aligner_.options;
  options.boundary.free_ends.query_start = ends & 1;
  options.boundary.free_ends.query_end = ends >> 1;
  std::vector<Job> jobs;
  std::vector<std::size_t> places;
  for (std::size_t k = 0; k < requests_.size(); ++k) {
    const Request& request = requests_[k];
    if (request.ends != ends) continue;
    if (request.job.query.length >= kLongQuery && request.floor > options_.min_score) {
      options.min_score = request.floor;
      const Pair pair(request.job.target, request.job.query, options);
      paths[k] = solve(aligner_, pair, trace_, progress_);
    } else {
      jobs.push_back(request.job);
      places.push_back(k);
    }
  }
  if (jobs.empty()) return;
  options.min_score = options_.min_score;
  const int alphabet = alphabet_of(jobs);
  std::vector<Path> found = solve_batch(aligner_, std::move(jobs), alphabet, trace_, progress_);
  for (std::size_t k = 0; k < found.size(); ++k) paths[places[k]] = std::move(found[k]);
}

}  // namespace pairalign
