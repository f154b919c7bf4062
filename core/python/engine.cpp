// pairalign._core.Aligner: encoded sequences in, and paths or scores out.
#include <cmath>
#include <cstdlib>

#include "dispatch/cycles.hpp"
#include "index/chains.hpp"
#include "index/shared_kmers.hpp"
#include "placing/route.hpp"
#include "python/columns.hpp"
#include "python/task.hpp"

namespace pairalign {
namespace {

Force force_named(const char* name) {
  for (const auto& [known, force] : kForces) {
    if (!std::strcmp(known, name)) return force;
  }
  throw std::invalid_argument("no such kernel");
}

void construct(Aligner* self, nb::handle task, const char* level, const char* kernel) {
  Options options = read_options(task);
  options.force = force_named(kernel);
  new (self) Aligner{level_named(level),
                     Scorings(read_scoring(nb::getattr(task, "scaled"), options.backwards)),
                     options, std::max(field<int>(task, "threads"), 1)};
}

Letters long_enough(const Aligner& aligner, Letters sequence) {
  require(sequence.length >= aligner.options.boundary.min_overlap, "min_overlap is too large");
  return sequence;
}

Path run_pair(const Aligner& aligner, const nb::bytes& target, const nb::bytes& query, bool trace,
              nb::handle monitor) {
  const Letters first = long_enough(aligner, letters_of(target)),
                second = long_enough(aligner, letters_of(query));
  return with_progress(monitor, aligner.threads, [&](Progress& progress) {
    const Pair pair(first, second, aligner.options);
    aligner.scorings.check(pair.alphabet);
    return solve(aligner, pair, trace, progress);
  });
}

// Python's `Encoded`, whose strands are one or two.
struct Encoded {
  explicit Encoded(nb::handle encoded)
      : alphabet(field<int>(encoded, "alphabet")),
        indexes(nb::cast<Indexes&>(nb::getattr(encoded, "indexes"))) {
    for (const nb::handle codes : nb::getattr(encoded, "strands")) {
      require(strands < 2, "too many strands");
      codes_[strands++].emplace(codes, kWidestVector);
    }
    require(strands > 0 && size() == on(strands - 1).size(), "the strands do not agree");
  }
  const Texts& on(int strand) const { return *codes_[strand]; }
  Index size() const { return on(0).size(); }

  int alphabet, strands = 0;
  Indexes& indexes;

 private:
  std::optional<Texts> codes_[2];
};

BestStrands run_pairs(const Aligner& aligner, nb::handle all_targets, nb::handle all_queries,
                      nb::handle rows, bool trace, nb::handle monitor) {
  const Encoded targets(all_targets), queries(all_queries);
  const Column<Index, 2> pairs(rows);
  return with_progress(monitor, aligner.threads, [&](Progress& progress) {
    std::vector<Job> jobs[2];
    for (int strand = 0; strand < queries.strands; ++strand) {
      jobs[strand].reserve(pairs.size());
      for (Index k = 0; k < pairs.size(); ++k) {
        jobs[strand].push_back({long_enough(aligner, targets.on(0)[pairs(k, 0)]),
                                long_enough(aligner, queries.on(strand)[pairs(k, 1)])});
      }
    }
    return solve_strands(aligner, targets.indexes, std::move(jobs[0]), std::move(jobs[1]),
                         std::max(targets.alphabet, queries.alphabet), trace, progress);
  });
}

nb::object to_scores(const BestStrands& found) {
  Output<Score> scores(found.paths.size());
  for (std::size_t k = 0; k < found.paths.size(); ++k) scores[k] = found.paths[k].score;
  return scores.done();
}

Crossed crossed(const Aligner& aligner, const Encoded& targets, const Encoded& queries) {
  const auto listed = [&](const Texts& texts) {
    std::vector<Letters> sequences(texts.size());
    for (Index k = 0; k < texts.size(); ++k) sequences[k] = long_enough(aligner, texts[k]);
    return sequences;
  };
  return {listed(targets.on(0)), listed(queries.on(0)),
          queries.strands > 1 ? listed(queries.on(1)) : std::vector<Letters>(),
          std::max(targets.alphabet, queries.alphabet)};
}

void run_grid(const Aligner& aligner, nb::handle all_targets, nb::handle all_queries,
              nb::handle table, nb::handle monitor) {
  const Encoded targets(all_targets), queries(all_queries);
  const Borrowed out(table, PyBUF_STRIDES | PyBUF_WRITABLE);
  constexpr Index kBytes = sizeof(Score);
  require(out->ndim == 2 && out->itemsize == kBytes && out->shape[0] == targets.size() &&
              out->shape[1] == queries.size() && (out->shape[1] < 2 || out->strides[1] == kBytes),
          "the scores need a row for each target");
  with_progress(monitor, aligner.threads, [&](Progress& progress) {
    score_strands(aligner, targets.indexes, crossed(aligner, targets, queries),
                  static_cast<Score*>(out->buf), out->strides[0] / kBytes, progress);
    return true;
  });
}

// The fields of `Placed`: a target and a query for each path, the paths, and the queries left.
nb::object run_place(const Aligner& aligner, nb::handle all_targets, nb::handle all_queries,
                     Index top, nb::handle monitor) {
  const Encoded targets(all_targets), queries(all_queries);
  require(top > 0, "top must be positive");
  std::vector<Index> rows, left;
  BestStrands best;
  with_progress(monitor, aligner.threads, [&](Progress& progress) {
    Placements placed =
        place_in_best(aligner, targets.indexes, crossed(aligner, targets, queries), top, progress);
    for (Placement& found : placed.best) {
      rows.insert(rows.end(), {found.record, found.query});
      best.paths.push_back(std::move(found.path));
      best.is_second.push_back(found.is_second);
      best.is_unproven.push_back(placed.verdicts[found.query] == Placements::kUnproven);
    }
    for (Index q = 0; q < queries.size(); ++q) {
      if (placed.verdicts[q] == Placements::kLeft) left.push_back(q);
    }
    return true;
  });
  return nb::make_tuple(array_of(std::move(rows)), to_columns(best), array_of(std::move(left)));
}

Sampling read_sampling(nb::handle given) {
  const Sampling sampling{field<int>(given, "k"), field<int>(given, "stride"),
                          field<Index>(given, "most_occurrences"),
                          field<Index>(given, "least_score")};
  require(sampling.k >= 0 && sampling.stride >= 0, "a seed's length or stride is negative");
  return sampling;
}

const KmerIndex& index_of(const Encoded& targets, Progress& progress) {
  std::vector<Letters> records(targets.size());
  for (Index k = 0; k < targets.size(); ++k) records[k] = targets.on(0)[k];
  return *targets.indexes.ask(records, HUGE_VAL, progress);
}

// The counts of `shared_kmers`, one strand after another.
nb::object run_shared_kmers(nb::handle across, nb::handle strands, int k, int stride,
                            nb::handle monitor) {
  require(k > 0 && stride > 0, "a seed's length or stride is not positive");
  const auto read_cells = [k](nb::handle given) {
    const GridSide cells{letters_of(field<nb::bytes>(given, "codes")),
                         field<Index>(given, "offset"), field<Index>(given, "step"),
                         field<Index>(given, "size")};
    require(cells.offset >= 0 && cells.step > 0 && cells.count > 0 &&
                cells.letters.length - k + cells.offset < cells.step * cells.count,
            "a k-mer lies outside the cells");
    return cells;
  };
  const GridSide target = read_cells(across);
  std::vector<GridSide> queries;
  for (const nb::handle strand : strands) queries.push_back(read_cells(strand));
  std::vector<Index> counts;
  with_progress(monitor, [&](Progress& progress) {
    const KmerIndex index({target.letters}, progress, true);
    for (const GridSide& query : queries) {
      const std::size_t before = counts.size();
      counts.resize(before + query.count * target.count);
      count_shared_kmers(index, target, query, k, stride, &counts[before], progress);
    }
    return true;
  });
  return array_of(std::move(counts));
}

// The rows of `Chains`: five numbers for each chain, and three for each match.
nb::object run_chains(nb::handle all_targets, nb::handle all_queries, nb::handle given,
                      nb::handle monitor) {
  const Encoded targets(all_targets), queries(all_queries);
  const Sampling sampling = read_sampling(given);
  const auto own_record = field<Index>(given, "own_record");
  require(own_record < 0 || (sampling.k && sampling.stride), "a sampling is incomplete");
  std::vector<Index> rows, matches;
  with_progress(monitor, [&](Progress& progress) {
    const KmerIndex& index = index_of(targets, progress);
    Chainer chainer;
    for (Index q = 0; q < queries.size(); ++q) {
      for (int strand = 0; strand < queries.strands; ++strand) {
        std::vector<Chain> chains;
        const Letters query = queries.on(strand)[q];
        if (own_record < 0) {
          chainer.find(index, {0, index.length()}, query, sampling, KmerIndex::kMostLetters, chains,
                       progress);
        } else {
          chainer.find_in_each(index, std::min(own_record + q, index.records()), query, sampling,
                               chains, progress);
        }
        for (const Chain& chain : chains) {
          const auto count = static_cast<Index>(chain.matches.size());
          rows.insert(rows.end(), {q, strand, chain.record, chain.score, count});
          for (const auto [i, j, length] : chain.matches)
            matches.insert(matches.end(), {i, j, length});
        }
      }
      progress.poll();
    }
    return true;
  });
  return nb::make_tuple(array_of(std::move(rows)), array_of(std::move(matches)));
}

}  // namespace

const Level& level_named(const char* name) {
  for (const Level& level : levels()) {
    if (!std::strcmp(level.name, name)) return level;
  }
  throw std::invalid_argument("no such level");
}

nb::object to_columns(const BestStrands& found) {
  const auto count = static_cast<Index>(found.paths.size());
  Index all_runs = 0;
  for (const Path& path : found.paths) all_runs += path.runs.size();
  Output<Score> scores(count);
  Output<std::int32_t> spans(4 * count);
  Output<bool> second(count), unproven(found.is_unproven.size());
  std::copy(found.is_unproven.begin(), found.is_unproven.end(), unproven.data());
  Output<Run> runs(all_runs);
  Output<Index> bounds(count + 1);
  loop_over(count * sizeof(Path), [&] {
    Run* next = runs.data();
    bounds[0] = 0;
    for (Index k = 0; k < count; ++k) {
      const Path& path = found.paths[k];
      const Index span[] = {path.target_start, path.target_end, path.query_start, path.query_end};
      scores[k] = path.score;
      for (int part = 0; part < 4; ++part)
        spans[4 * k + part] = static_cast<std::int32_t>(span[part]);
      second[k] = found.is_second[k];
      for (const Run run : path.runs) *next++ = run;
      bounds[k + 1] = (next - runs.data()) * static_cast<Index>(sizeof(Run));
    }
  });
  return nb::make_tuple(scores.done(), spans.done(), second.done(), runs.done(), bounds.done(),
                        unproven.done());
}

void bind_engine(nb::module_& module) {
  using nb::handle;
  module.def("levels", [] {
    nb::list names;
    for (const Level& level : levels()) names.append(level.name);
    return names;
  });
  // Many times quicker than os.environ, for calls that take a microsecond.
  module.def("forced_level", [] {
    const char* name = std::getenv("PAIRALIGN_ISA");
    return nb::bytes(name ? name : "");
  });
  module.def("chains", run_chains);
  module.def("shared_kmers", run_shared_kmers);
  nb::class_<Aligner>(module, "Aligner")
      .def("__init__", construct)
      .def("align",
           [](const Aligner& self, const nb::bytes& target, const nb::bytes& query,
              handle monitor) { return to_python(run_pair(self, target, query, true, monitor)); })
      .def("score",
           [](const Aligner& self, const nb::bytes& target, const nb::bytes& query,
              handle monitor) { return run_pair(self, target, query, false, monitor).score; })
      .def("align_pairs",
           [](const Aligner& self, handle targets, handle queries, handle pairs, handle monitor) {
             return to_columns(run_pairs(self, targets, queries, pairs, true, monitor));
           })
      .def("score_pairs",
           [](const Aligner& self, handle targets, handle queries, handle pairs, handle monitor) {
             return to_scores(run_pairs(self, targets, queries, pairs, false, monitor));
           })
      .def("score_grid", run_grid)
      // For benchmarks/rates.py: the terms of one row of the table of cycles.
      .def("work_of",
           [](const Aligner& self, int kernel, bool trace, Index rows, Index columns, Index band) {
             require(0 <= kernel && kernel < static_cast<int>(std::size(kRates)), "no such kernel");
             const Terms work = Cycles(self, self.scorings.whole(), trace)
                                    .work_of(Kernel{kernel}, {rows, columns, band});
             return nb::make_tuple(work.start, work.letters, work.lines, work.steps);
           })
      .def("place", run_place)
      .def("has_seeds", has_seeds)
      .def("has_windows", has_windows);
  nb::class_<Indexes>(module, "Indexes")
      .def(nb::init<>())
      .def("expect_many_queries", &Indexes::expect_many_queries)
      .def("bytes", &Indexes::bytes);
}

}  // namespace pairalign
