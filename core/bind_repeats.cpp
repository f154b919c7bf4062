// pairalign._core.Repeats.
#include "bindings.hpp"
#include "choose.hpp"
#include "repeats.hpp"

namespace nb = nanobind;

namespace pairalign {

void bind_repeats(nb::module_& module) {
  nb::exception<BudgetError>(module, "BudgetError");
  nb::class_<Repeats>(module, "Repeats")
      .def("__init__",
           [](Repeats* self, const Aligner& aligner, const nb::bytes& target,
              const nb::bytes& query, Index side) {
             new (self) Repeats(aligner.schemes, aligner.options, letters_of(target),
                                letters_of(query), side);
           })
      .def("next", [](Repeats& self, nb::handle monitor) -> nb::object {
        const Path path = watched(monitor, [&](Watch& watch) { return self.next(watch); });
        if (path.score == kRejected) return nb::none();
        return nb::make_tuple(path.score, path.cigar.c_str(), path.target_start, path.target_end,
                              path.query_start, path.query_end);
      });
}

}  // namespace pairalign
