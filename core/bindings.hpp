// What the binding files share.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include "walk.hpp"
#include "watch.hpp"

namespace pairalign {

inline Letters letters_of(const nanobind::bytes& codes) {
  return {reinterpret_cast<const Code*>(codes.c_str()), static_cast<Index>(codes.size())};
}

inline void require(bool condition, const char* message) {
  if (!condition) throw std::invalid_argument(message);
}

inline nanobind::object to_python(const Path& path) {
  if (path.score == kRejected) return nanobind::none();
  nanobind::tuple fields =
      nanobind::make_tuple(path.score, nanobind::str(path.cigar.data(), path.cigar.size()),
                           path.target_start, path.target_end, path.query_start, path.query_end);
  // Numbers and text form no cycle, so spare the collector a look at each of a million results.
  PyObject_GC_UnTrack(fields.ptr());
  return fields;
}

// A NumPy array of one integer for each item.
template <class Item, class Value>
nanobind::object array_of(const std::vector<Item>& items, Value value) {
  std::vector<std::int64_t> values(items.size() + 1);
  std::transform(items.begin(), items.end(), values.begin(), value);
  // With no owner given, the array copies the values.
  return nanobind::ndarray<nanobind::numpy, std::int64_t>(values.data(), {items.size()}).cast();
}

inline nanobind::object scores_to_python(const std::vector<Path>& paths) {
  return array_of(paths, [](const Path& path) { return path.score; });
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

void bind_shortcut(nanobind::module_& module);
void bind_repeats(nanobind::module_& module);

}  // namespace pairalign
