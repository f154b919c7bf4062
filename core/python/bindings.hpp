// What the binding files share.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <cstring>
#include <optional>
#include <stdexcept>

#include "dispatch/choose.hpp"
#include "python/gil.hpp"
#include "runtime/buffer.hpp"

namespace nb = nanobind;

namespace pairalign {

inline Letters letters_of(const nb::bytes& codes) {
  return {reinterpret_cast<const Code*>(codes.c_str()), static_cast<Index>(codes.size())};
}

inline void require(bool condition, const char* message) {
  if (!condition) throw std::invalid_argument(message);
}

inline nb::object checked(PyObject* made) {
  if (!made) throw nb::python_error();
  return nb::steal(made);
}

template <class T>
T field(nb::handle object, const char* name) {
  return nb::cast<T>(nb::getattr(object, name));
}

// The text of a `str`, or of a `Record`'s sequence, if it is plain ASCII. Otherwise a null pointer.
inline Letters ascii_of(PyObject* sequence, nb::handle record) {
  if (Py_IS_TYPE(sequence, reinterpret_cast<PyTypeObject*>(record.ptr())) &&
      PyTuple_GET_SIZE(sequence) > 2) {
    sequence = PyTuple_GET_ITEM(sequence, 2);
  }
  if (!PyUnicode_CheckExact(sequence) || !PyUnicode_IS_COMPACT_ASCII(sequence)) return {};
  return {PyUnicode_1BYTE_DATA(sequence), PyUnicode_GET_LENGTH(sequence)};
}

inline nb::object array_of(std::vector<std::int64_t> values) {
  using Values = std::vector<std::int64_t>;
  auto held = std::make_unique<Values>(std::move(values));
  const nb::capsule owner(held.get(),
                          [](void* kept) noexcept { delete static_cast<Values*>(kept); });
  Values& owned = *held.release();
  return nb::ndarray<nb::numpy, std::int64_t>(owned.data(), {owned.size()}, owner).cast();
}

const Level& level_named(const char* name);
// Python's `Path`, or None.
nb::object to_python(const Path& path);
// The bytes of the columns of `Paths`.
struct BestStrands;
nb::object to_columns(const BestStrands& found);

// For two lists or tuples of plain `str`, `bytes` and `int`, or for two strings. Nothing for any
// others, nor for a pair that is shorter than min_overlap or longer than `most_items`.
std::optional<Path> solve_lists(const Aligner& aligner, PyObject* target, PyObject* query,
                                Index most_items, bool trace);
std::optional<Path> solve_strings(const Aligner& aligner, PyObject* target, PyObject* query,
                                  Index most_items, bool trace);

void bind_alignments(nb::module_& module);
void bind_encode(nb::module_& module);
void bind_engine(nb::module_& module);
void bind_items(nb::module_& module);
void bind_paths(nb::module_& module);
void bind_sites(nb::module_& module);
void bind_scan(nb::module_& module);
void bind_texts(nb::module_& module);
void bind_top_local(nb::module_& module);

}  // namespace pairalign
