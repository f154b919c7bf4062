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
        return to_python(watched(monitor, [&](Watch& watch) { return self.next(watch); }));
      });
}

}  // namespace pairalign
