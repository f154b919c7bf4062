// pairalign._core.TopLocal.
#include "tiled/top_local.hpp"
#include "python/bindings.hpp"

namespace pairalign {

void bind_top_local(nb::module_& module) {
  nb::exception<BudgetError>(module, "BudgetError");
  nb::class_<TopLocal>(module, "TopLocal")
      .def("__init__",
           [](TopLocal* self, const Aligner& aligner, const nb::bytes& target,
              const nb::bytes& query, Index side) {
             new (self) TopLocal(aligner.scorings, aligner.options, letters_of(target),
                                 letters_of(query), side);
           })
      .def("next", [](TopLocal& self, nb::handle monitor) -> nb::object {
        return to_python(
            with_progress(monitor, [&](Progress& progress) { return self.next(progress); }));
      });
}

}  // namespace pairalign
