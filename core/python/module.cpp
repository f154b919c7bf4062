// The module pairalign._core. Python has validated the input; the checks here only keep a
// mistaken caller from reading outside an array.
#include "python/bindings.hpp"

#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <map>

#include "dispatch/batch.hpp"
#include "python/task.hpp"

namespace nb = nanobind;
using namespace nb::literals;

namespace pairalign {
namespace {

using Offsets = nb::ndarray<const std::int64_t, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using IndexPairs = nb::ndarray<const std::int64_t, nb::shape<-1, 2>, nb::c_contig, nb::device::cpu>;

void construct(Aligner* self, const std::string& level, const std::string& kernel, Score match,
               Score mismatch, const std::vector<std::vector<Score>>& matrix,
               const std::vector<std::vector<bool>>& same,
               const std::vector<std::pair<Score, Score>>& gaps, nb::handle by_position,
               nb::handle given, bool backwards, bool gap_first, Score min_score, Index max_memory,
               int threads) {
  static const std::map<std::string, Force> forces(std::begin(kForces), std::end(kForces));
  const auto found = std::find_if(levels().begin(), levels().end(),
                                  [&](const Level& usable) { return usable.name == level; });
  require(found != levels().end() && forces.count(kernel), "no such level or kernel");
  require(threads > 0, "threads out of range");
  std::vector<Gap> pieces;
  for (const auto& [open, extend] : gaps) pieces.push_back({open, extend});
  const Boundary boundary = read_boundary(given);
  new (self) Aligner{*found,
                     Scorings(read_profile(make_scoring(match, mismatch, matrix, same, pieces),
                                           by_position, backwards)),
                     {backwards ? boundary.mirrored() : boundary, backwards, gap_first, min_score,
                      max_memory, forces.at(kernel)},
                     threads};
}

void require_overlap(const Aligner& aligner, Letters target, Letters query) {
  require(std::min(target.length, query.length) >= aligner.options.boundary.min_overlap,
          "min_overlap too large");
}

Path run_pair(const Aligner& aligner, const nb::bytes& target, const nb::bytes& query, bool trace,
              nb::handle monitor) {
  const Letters first = letters_of(target), second = letters_of(query);
  require_overlap(aligner, first, second);
  return with_progress(monitor, [&](Progress& progress) {
    progress.set_threads(aligner.threads);
    const Pair pair(first, second, aligner.options);
    aligner.scorings.check(pair.alphabet);
    return solve(aligner, pair, trace, progress);
  });
}

Letters unpack(Letters all, const Offsets& offsets, std::int64_t index) {
  require(index >= 0 && index + 1 < static_cast<Index>(offsets.size()), "index out of range");
  const Index start = offsets(index), stop = offsets(index + 1);
  require(0 <= start && start <= stop && stop <= all.length, "offset out of range");
  return {all.codes + start, stop - start};
}

std::vector<Path> run_pairs(const Aligner& aligner, const nb::bytes& targets,
                            const Offsets& target_offsets, const nb::bytes& queries,
                            const Offsets& query_offsets, const IndexPairs& pairs, bool trace,
                            nb::handle monitor) {
  const Letters all_targets = letters_of(targets), all_queries = letters_of(queries);
  return with_progress(monitor, [&](Progress& progress) {
    std::vector<Job> jobs(pairs.shape(0));
    for (std::size_t k = 0; k < jobs.size(); ++k) {
      jobs[k] = {unpack(all_targets, target_offsets, pairs(k, 0)),
                 unpack(all_queries, query_offsets, pairs(k, 1))};
      require_overlap(aligner, jobs[k].target, jobs[k].query);
    }
    const int alphabet = alphabet_of(jobs);
    return solve_batch(aligner, std::move(jobs), alphabet, trace, progress);
  });
}

}  // namespace
}  // namespace pairalign

NB_MODULE(_core, module) {
  using namespace pairalign;
  // Aligners that a program keeps until it exits are no leak.
  nb::set_leak_warnings(false);

  module.def("levels", [] {
    std::vector<std::string> names;
    for (const Level& level : levels()) names.emplace_back(level.name);
    return names;
  });

  nb::class_<Aligner>(module, "Aligner")
      .def("__init__", construct, "level"_a, "kernel"_a, "match"_a, "mismatch"_a, "matrix"_a,
           "same"_a, "gaps"_a, "by_position"_a.none(), "boundary"_a, "backwards"_a, "gap_first"_a,
           "min_score"_a, "max_memory"_a, "threads"_a)
      .def("align",
           [](const Aligner& self, const nb::bytes& target, const nb::bytes& query,
              nb::handle monitor) {
             return to_python(run_pair(self, target, query, true, monitor));
           })
      .def("score",
           [](const Aligner& self, const nb::bytes& target, const nb::bytes& query,
              nb::handle monitor) { return run_pair(self, target, query, false, monitor).score; })
      .def("align_pairs",
           [](const Aligner& self, const nb::bytes& targets, const Offsets& target_offsets,
              const nb::bytes& queries, const Offsets& query_offsets, const IndexPairs& pairs,
              nb::handle monitor) {
             nb::list results;
             for (const Path& path : run_pairs(self, targets, target_offsets, queries,
                                               query_offsets, pairs, true, monitor)) {
               results.append(to_python(path));
             }
             return results;
           })
      .def("score_pairs",
           [](const Aligner& self, const nb::bytes& targets, const Offsets& target_offsets,
              const nb::bytes& queries, const Offsets& query_offsets, const IndexPairs& pairs,
              nb::handle monitor) {
             return scores_to_python(run_pairs(self, targets, target_offsets, queries,
                                               query_offsets, pairs, false, monitor));
           });

  bind_fast_path(module);
  bind_sites(module);
  bind_scan(module);
  bind_top_local(module);
}
