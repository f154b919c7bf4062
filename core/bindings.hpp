// What the binding files share.
#pragma once

#include <nanobind/nanobind.h>

#include "problem.hpp"
#include "watch.hpp"

namespace pairalign {

inline Letters letters_of(const nanobind::bytes& codes) {
  return {reinterpret_cast<const Code*>(codes.c_str()), static_cast<Index>(codes.size())};
}

// Runs work(watch) without the GIL. Ctrl-C, or an error from the monitor, ends it.
template <class Work>
auto watched(nanobind::handle monitor, Work work) {
  Watch watch([monitor](double done, double total) {
    nanobind::gil_scoped_acquire acquired;
    if (PyErr_CheckSignals() != 0) throw nanobind::python_error();
    monitor.attr("update")(done, total);
  });
  auto result = [&] {
    nanobind::gil_scoped_release released;
    return work(watch);
  }();
  for (const auto& [kernel, cells] : watch.tally()) monitor.attr("ran")(kernel, cells);
  return result;
}

void bind_repeats(nanobind::module_& module);

}  // namespace pairalign
