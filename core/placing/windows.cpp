#include "placing/windows.hpp"

#include "dispatch/in_tiles.hpp"

namespace pairalign {

WindowFiller::WindowFiller(const Aligner& aligner, Progress& progress)
    : options_(aligner.options), aligner_(aligner), progress_(progress) {
  aligner_.options.force = Force::kAuto;
}

int WindowFiller::overhangs(const Window& window) const {
  bool at_start = window.letters.from == 0, at_end = window.letters.to == window.job.target.length;
  if (options_.backwards) std::swap(at_start, at_end);
  const Boundary& boundary = options_.boundary;
  return (boundary.free_ends.query_start && (at_start || boundary.starts_freely())) +
         2 * (boundary.free_ends.query_end && (at_end || boundary.ends_freely()));
}

void WindowFiller::allow_overhangs(int ends) {
  aligner_.options.boundary.free_ends.query_start = ends & 1;
  aligner_.options.boundary.free_ends.query_end = ends >> 1;
}

void WindowFiller::keep(Window& window, Path path) const {
  path.target_start += window.letters.from, path.target_end += window.letters.from;
  window.path = std::move(path);
}

void WindowFiller::fill(const std::vector<Window*>& windows, bool trace) {
  Options& options = aligner_.options;
  std::vector<Window*> batches[4];
  for (Window* window : windows) {
    const auto [target, query] = window->own_job();
    if (window->pruning || (window->lower_bound > options_.min_score &&
                            (query.length >= kLongQuery || target.length > kLongestInLanes))) {
      allow_overhangs(overhangs(*window));
      options.min_score = window->lower_bound;
      const Pair pair(target, query, options);
      keep(*window, window->pruning ? solve_in_tiles(aligner_, pair, trace, progress_,
                                                     options.min_score, *window->pruning)
                                    : solve(aligner_, pair, trace, progress_));
    } else {
      batches[overhangs(*window)].push_back(window);
    }
  }
  options.min_score = options_.min_score;
  for (int ends = 0; ends < 4; ++ends) {
    if (batches[ends].empty()) continue;
    allow_overhangs(ends);
    std::vector<Job> jobs;
    jobs.reserve(batches[ends].size());
    for (const Window* window : batches[ends]) jobs.push_back(window->own_job());
    const int alphabet = alphabet_of(jobs);
    std::vector<Path> paths = solve_batch(aligner_, std::move(jobs), alphabet, trace, progress_);
    for (std::size_t k = 0; k < paths.size(); ++k) keep(*batches[ends][k], std::move(paths[k]));
  }
}

// A window's own index has shorter seeds than the whole's, which find more and prove more.
void WindowFiller::follow_chain(Window& window, const KmerIndex& index, int alphabet,
                                double most_cells, bool trace) {
  const Job job = window.own_job();
  std::optional<KmerIndex> own;
  if (job.target.length < index.length()) own.emplace(std::vector{job.target}, progress_);
  allow_overhangs(overhangs(window));
  const ChainedPair pair(aligner_, job, own ? *own : index, alphabet, progress_);
  std::optional<Path> path = pair.between_anchors(most_cells, trace);
  window.is_optimal = path.has_value();
  keep(window,
       path ? std::move(*path) : pair.along(options_.heuristic ? kForAnswer : kForGuide, true));
}

}  // namespace pairalign
