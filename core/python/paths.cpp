// The loops of pairalign.alignment.paths, which explains each and has its twin in Python.
#include "model/cigar.hpp"
#include "python/columns.hpp"

namespace pairalign {
namespace {

nb::object count_runs(nb::handle packed) {
  const Texts runs(packed);
  const Index rows = runs.size();
  Output<Index> counts(5 * rows);
  loop_over(5 * rows * sizeof(Index), [&] {
    std::fill_n(counts.data(), 5 * rows, 0);
    for (Index k = 0; k < rows; ++k) {
      for (const Run run : RunsOf(runs[k])) {
        counts[(run & 3) * rows + k] += length_of(run);
        counts[4 * rows + k] += run >> 1 & 1;
      }
    }
  });
  return counts.done();
}

nb::object spell_runs(nb::handle packed, bool with_m) {
  const Texts runs(packed);
  const Index bytes = runs.bytes();
  // Joining runs under one M takes no more digits than they had.
  Output<char> text(bytes / sizeof(Run) * kMostRunText);
  Output<Index> bounds(runs.size() + 1);
  loop_over(4 * bytes, [&] {
    char* out = text.data();
    bounds[0] = 0;
    for (Index k = 0; k < runs.size(); ++k) {
      const auto [first, last] = RunsOf(runs[k]);
      for (const Run* next = first; next != last;) {
        Run run = *next++;
        const bool paired = with_m && !(run & 2);
        while (paired && next != last && !(*next & 2)) run += *next++ & ~Run{3};
        out = write_run(run, out);
        if (paired) out[-1] = 'M';
      }
      bounds[k + 1] = out - text.data();
    }
  });
  const Index used = bounds[runs.size()];
  return nb::make_tuple(text.done(used), bounds.done());
}

nb::object gapped_rows(nb::handle aligned, nb::handle packed, char gap) {
  const Texts letters(aligned), runs(packed);
  Output<Index> bounds(runs.size() + 1);
  bounds[0] = 0;
  for (Index k = 0; k < runs.size(); ++k) {
    Index used = 0, columns = 0;
    for (const Run run : RunsOf(runs[k]))
      columns += length_of(run), used += operation_of(run) == gap ? 0 : length_of(run);
    require(used == letters[k].length, "a CIGAR does not fit its letters");
    bounds[k + 1] = bounds[k] + columns;
  }
  Output<Code> rows(bounds[runs.size()]);
  loop_over(bounds[runs.size()], [&] {
    Code* out = rows.data();
    for (Index k = 0; k < runs.size(); ++k) {
      const Code* next = letters[k].codes;
      for (const Run run : RunsOf(runs[k])) {
        if (operation_of(run) == gap) {
          out = std::fill_n(out, length_of(run), '-');
        } else {
          out = std::copy_n(next, length_of(run), out);
          next += length_of(run);
        }
      }
    }
  });
  return nb::make_tuple(rows.done(), bounds.done());
}

}  // namespace

void bind_paths(nb::module_& module) {
  module.def("count_runs", count_runs);
  module.def("spell_runs", spell_runs);
  module.def("gapped_rows", gapped_rows);
}

}  // namespace pairalign
