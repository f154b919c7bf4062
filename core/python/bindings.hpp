// What the binding files share.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <cstring>
#include <stdexcept>

#include "model/path.hpp"
#include "python/gil.hpp"
#include "runtime/buffer.hpp"

namespace pairalign {

inline Letters letters_of(const nanobind::bytes& codes) {
  return {reinterpret_cast<const Code*>(codes.c_str()), static_cast<Index>(codes.size())};
}

inline void require(bool condition, const char* message) {
  if (!condition) throw std::invalid_argument(message);
}

inline nanobind::object checked(PyObject* made) {
  if (!made) throw nanobind::python_error();
  return nanobind::steal(made);
}

template <class T>
T field(nanobind::handle object, const char* name) {
  return nanobind::cast<T>(nanobind::getattr(object, name));
}

// The text of a `str`, or of a `Record`'s sequence, if it is plain ASCII. Otherwise a null pointer.
inline Letters ascii_of(PyObject* sequence, nanobind::handle record) {
  if (Py_IS_TYPE(sequence, reinterpret_cast<PyTypeObject*>(record.ptr())) &&
      PyTuple_GET_SIZE(sequence) > 2) {
    sequence = PyTuple_GET_ITEM(sequence, 2);
  }
  if (!PyUnicode_CheckExact(sequence) || !PyUnicode_IS_COMPACT_ASCII(sequence)) return {};
  return {PyUnicode_1BYTE_DATA(sequence), PyUnicode_GET_LENGTH(sequence)};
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

struct Level;
const Level& level_named(const char* name);
// Python's `Path`, or None.
nanobind::object to_python(const Path& path);
// The bytes of the columns of `Paths`.
struct BestStrands;
nanobind::object to_columns(const BestStrands& found);

void bind_alignments(nanobind::module_& module);
void bind_encode(nanobind::module_& module);
void bind_engine(nanobind::module_& module);
void bind_items(nanobind::module_& module);
void bind_paths(nanobind::module_& module);
void bind_sites(nanobind::module_& module);
void bind_scan(nanobind::module_& module);
void bind_texts(nanobind::module_& module);
void bind_top_local(nanobind::module_& module);

}  // namespace pairalign
