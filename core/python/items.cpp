// Pairs that have more letters than a byte holds, or a score for each cell.
#include "python/items.hpp"

#include "dispatch/general.hpp"
#include "python/columns.hpp"

namespace nb = nanobind;

namespace pairalign {
namespace {

// Hashing and comparing these runs no Python code, so that the lists cannot change meanwhile.
bool is_plain_item(PyObject* item) {
  return PyUnicode_CheckExact(item) || PyLong_CheckExact(item) || PyBytes_CheckExact(item);
}

struct Item {
  PyObject* object;
  Py_hash_t hashed;

  std::uint64_t hash() const { return hashed; }
  bool operator==(const Item& other) const {
    if (hashed != other.hashed) return false;
    PyObject *const a = object, *const b = other.object;
    if (a == b) return true;
    if (Py_TYPE(a) != Py_TYPE(b)) return false;
    if (!PyUnicode_CheckExact(a)) return PyObject_RichCompareBool(a, b, Py_EQ) == 1;
    const Py_ssize_t length = PyUnicode_GET_LENGTH(a), kind = PyUnicode_KIND(a);
    return length == PyUnicode_GET_LENGTH(b) && kind == PyUnicode_KIND(b) &&
           !std::memcmp(PyUnicode_DATA(a), PyUnicode_DATA(b), length * kind);
  }
};

bool read_items(PyObject* list, Item* items) {
  PyObject** const objects = PySequence_Fast_ITEMS(list);
  const Index count = PySequence_Fast_GET_SIZE(list);
  for (Index k = 0; k < count; ++k) {
    PyObject* const object = objects[k];
    if (!is_plain_item(object)) return false;
    const Py_hash_t known =
        PyUnicode_CheckExact(object) ? reinterpret_cast<PyASCIIObject*>(object)->hash : -1;
    items[k] = {object, known != -1 ? known : PyObject_Hash(object)};
  }
  return true;
}

bool fits(const Aligner& aligner, Index rows, Index columns, Index most_items) {
  return rows + columns <= most_items &&
         std::min(rows, columns) >= aligner.options.boundary.min_overlap;
}

Path run(const Aligner& aligner, ItemCodes& codes, Index items, bool trace) {
  constexpr Index kShortestReleased = 1000;
  const auto work = [&](Progress& progress) { return codes.solve(aligner, trace, progress); };
  if (items >= kShortestReleased) return with_progress(nb::handle(), aligner.threads, work);
  Progress silent;
  return work(silent);
}

// Python's `fill(first)` writes the scores of some rows, from that one on, to `block`.
class ScoresOfRows {
 public:
  ScoresOfRows(nb::handle fill, nb::handle block, Index columns)
      : fill_(fill), block_(block, PyBUF_C_CONTIGUOUS) {
    require(block_->ndim == 2 && block_->itemsize == sizeof(Score) && block_->shape[0] > 0 &&
                block_->shape[1] == columns,
            "the block needs a column for each item of the query");
  }

  // Without the GIL.
  const Score* operator()(Index i) {
    if (first_ < 0 || i < first_ || i >= first_ + block_->shape[0]) ask(first_ = i);
    return static_cast<const Score*>(block_->buf) + (i - first_) * block_->shape[1];
  }

 private:
  void ask(Index first) const {
    struct Held {
      ~Held() { PyGILState_Release(state); }
      PyGILState_STATE state;
    } held{};
    or_wait_for_exit([&] {
      held.state = PyGILState_Ensure();
      Py_XDECREF(PyObject_CallFunction(fill_.ptr(), "L", static_cast<long long>(first)));
    });
    if (PyErr_Occurred()) throw nb::python_error();
  }

  nb::handle fill_;
  Borrowed block_;
  Index first_ = -1;
};

// `fill`, `block` and `struck` are for the sequences as the kernels see them, and may be None.
Path run_wide(const Aligner& aligner, nb::handle target, nb::handle query, bool trace,
              nb::handle monitor, nb::handle fill, nb::handle block, nb::handle struck) {
  WidePair pair;
  std::vector<WideCode> codes[2];
  for (int side = 0; side < 2; ++side) {
    const Column<WideCode> given(side ? query : target);
    const Index length = given.size();
    require(length >= aligner.options.boundary.min_overlap, "min_overlap is too large");
    for (Index k = 0; k < length; ++k) {
      codes[side].push_back(given(aligner.options.backwards ? length - 1 - k : k));
      pair.alphabet = std::max<Index>(pair.alphabet, codes[side].back() + Index{1});
    }
    (side ? pair.query : pair.target) = {codes[side].data(), length};
  }
  const ScaledScoring& scoring = aligner.scorings.whole();
  require(!scoring.has_matrix() || pair.alphabet <= scoring.letters, "the matrix lacks a code");
  require(!scoring.is_profile() ||
              pair.query.length == static_cast<Index>(scoring.most_for_query.size()),
          "the query is not as long as its profile");
  std::optional<ScoresOfRows> scores;
  if (!fill.is_none())
    pair.scores_of_row = std::ref(scores.emplace(fill, block, pair.query.length));
  if (!struck.is_none()) {
    const Column<Index, 2> cells(struck);
    for (Index k = 0; k < cells.size(); ++k) {
      require(0 <= cells(k, 1) && cells(k, 1) < pair.query.length, "a cell is out of range");
      pair.struck.emplace_back(cells(k, 0), cells(k, 1));
    }
    std::sort(pair.struck.begin(), pair.struck.end());
  }
  return with_progress(
      monitor, [&](Progress& progress) { return solve_wide(aligner, pair, trace, progress); });
}

}  // namespace

std::optional<Path> solve_lists(const Aligner& aligner, PyObject* target, PyObject* query,
                                Index most_items, bool trace) {
  for (PyObject* const list : {target, query}) {
    if (!PyList_CheckExact(list) && !PyTuple_CheckExact(list)) return std::nullopt;
  }
  std::optional<nb::ft_object2_guard> locked(std::in_place, target, query);
  const Index rows = PySequence_Fast_GET_SIZE(target), columns = PySequence_Fast_GET_SIZE(query);
  if (!fits(aligner, rows, columns, most_items)) return std::nullopt;
  const SmallBuffer<Item, 256> items(rows + columns);
  Item *const first = items.data(), *const second = first + rows;
  if (!read_items(target, first) || !read_items(query, second)) return std::nullopt;
  ItemCodes codes(
      rows, columns, [=](Index i) -> const Item& { return first[i]; },
      [=](Index j) -> const Item& { return second[j]; });
  locked.reset();
  return run(aligner, codes, rows + columns, trace);
}

std::optional<Path> solve_strings(const Aligner& aligner, PyObject* target, PyObject* query,
                                  Index most_items, bool trace) {
  if (!PyUnicode_CheckExact(target) || !PyUnicode_CheckExact(query)) return std::nullopt;
  const Index rows = PyUnicode_GetLength(target), columns = PyUnicode_GetLength(query);
  if (!fits(aligner, rows, columns, most_items)) return std::nullopt;
  const auto keys = [](PyObject* text) {
    return [kind = PyUnicode_KIND(text), data = PyUnicode_DATA(text)](Index k) {
      return CodePoint{PyUnicode_READ(kind, data, k)};
    };
  };
  ItemCodes codes(rows, columns, keys(target), keys(query));
  return run(aligner, codes, rows + columns, trace);
}

void bind_items(nb::module_& module) {
  using nb::handle;
  module.def(
      "solve_wide",
      [](const Aligner& aligner, handle target, handle query, bool trace, handle monitor,
         handle fill, handle block, handle struck) {
        return to_python(run_wide(aligner, target, query, trace, monitor, fill, block, struck));
      },
      nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg().none(), nb::arg().none(),
      nb::arg().none());
}

}  // namespace pairalign
