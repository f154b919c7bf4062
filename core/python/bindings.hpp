// What the binding files share.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <memory>

#include "model/traceback.hpp"
#include "python/gil.hpp"

namespace pairalign {

inline Letters letters_of(const nanobind::bytes& codes) {
  return {reinterpret_cast<const Code*>(codes.c_str()), static_cast<Index>(codes.size())};
}

inline void require(bool condition, const char* message) {
  if (!condition) throw std::invalid_argument(message);
}

inline nanobind::object to_python(const Path& path) {
  if (path.score == kRejected) return nanobind::none();
  const SmallBuffer<char, 1024> text(path.runs.size() * kMostRunText);
  const char* const end = write_cigar(path.runs.begin(), path.runs.end(), text.data());
  nanobind::tuple fields =
      nanobind::make_tuple(path.score, nanobind::str(text.data(), end - text.data()),
                           path.target_start, path.target_end, path.query_start, path.query_end);
  // Numbers and text form no cycle, so spare the collector a look at each of a million results.
  PyObject_GC_UnTrack(fields.ptr());
  return fields;
}

inline nanobind::object array_of(std::vector<std::int64_t> values) {
  using Values = std::vector<std::int64_t>;
  auto held = std::make_unique<Values>(std::move(values));
  const nanobind::capsule owner(held.get(),
                                [](void* kept) noexcept { delete static_cast<Values*>(kept); });
  Values& owned = *held.release();
  return nanobind::ndarray<nanobind::numpy, std::int64_t>(owned.data(), {owned.size()}, owner)
      .cast();
}

inline nanobind::object scores_to_python(const std::vector<Path>& paths) {
  std::vector<std::int64_t> scores(paths.size());
  std::transform(paths.begin(), paths.end(), scores.begin(),
                 [](const Path& path) { return path.score; });
  return array_of(std::move(scores));
}

void bind_fast_path(nanobind::module_& module);
void bind_sites(nanobind::module_& module);
void bind_scan(nanobind::module_& module);
void bind_top_local(nanobind::module_& module);

}  // namespace pairalign
