// Lists of words, and text outside ASCII, straight from Python's objects.
#pragma once

#include <optional>

#include "dispatch/choose.hpp"
#include "python/bindings.hpp"

namespace pairalign {

// For two lists or tuples of plain `str`, `bytes` and `int`, or for two strings. Nothing for any
// others, nor for a pair that is shorter than min_overlap or longer than `most_items`.
std::optional<Path> solve_lists(const Aligner& aligner, PyObject* target, PyObject* query,
                                Index most_items, bool trace);
std::optional<Path> solve_strings(const Aligner& aligner, PyObject* target, PyObject* query,
                                  Index most_items, bool trace);

}  // namespace pairalign
