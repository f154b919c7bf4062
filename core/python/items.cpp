// Pairs that have more letters than a byte holds, or a score for each cell; and lists of words
// and text outside ASCII, straight from Python's objects.
#include "dispatch/general.hpp"
#include "model/matches.hpp"
#include "python/columns.hpp"

namespace pairalign {
namespace {

// Hashing and comparing these runs no Python code, so that the lists cannot change meanwhile.
bool is_plain_item(PyObject* item) {
  return PyUnicode_CheckExact(item) || PyLong_CheckExact(item) || PyBytes_CheckExact(item);
}

// Two strings that are compact, ASCII and of one length.
inline bool same_letters(PyObject* a, PyObject* b, Index length) {
  const Code *const first = PyUnicode_1BYTE_DATA(a), *const second = PyUnicode_1BYTE_DATA(b);
  if (length > 16 || length == 0) return !std::memcmp(first, second, length);
  // Most words need no loop. What lies before the letters is the object's own header.
  const auto differ = [&](Index end) {
    return eight_letters(first + end - 8) ^ eight_letters(second + end - 8);
  };
  const Index head = std::min<Index>(length, 8);
  return !((differ(head) | differ(length)) >> 8 * (8 - head));
}

// Of two plain items.
[[gnu::always_inline]] inline bool are_equal(PyObject* a, PyObject* b) {
  if (Py_TYPE(a) != Py_TYPE(b)) return false;
  if (!PyUnicode_CheckExact(a) || !PyUnicode_IS_COMPACT_ASCII(a) || !PyUnicode_IS_COMPACT_ASCII(b))
    return PyObject_RichCompareBool(a, b, Py_EQ) == 1;
  const Index length = PyUnicode_GET_LENGTH(a);
  return length == PyUnicode_GET_LENGTH(b) && same_letters(a, b, length);
}

struct Item {
  PyObject* object;
  Py_hash_t hashed;

  std::uint64_t hash() const { return hashed; }
  bool operator==(const Item& other) const {
    return hashed == other.hashed && are_equal(object, other.object);
  }
};

struct List {
  explicit List(PyObject* list)
      : objects(PySequence_Fast_ITEMS(list)), length(PySequence_Fast_GET_SIZE(list)) {}
  PyObject** objects;
  Index length;
};

// Equal items at either end never change a global distance, and then need not even be hashed.
void trim(List& target, List& query) {
  const auto same = [&](Index i, Index j) {
    return is_plain_item(target.objects[i]) && are_equal(target.objects[i], query.objects[j]);
  };
  while (target.length && query.length && same(0, 0))
    ++target.objects, ++query.objects, --target.length, --query.length;
  while (target.length && query.length && same(target.length - 1, query.length - 1))
    --target.length, --query.length;
}

bool read_items(List list, Item* items) {
  for (Index k = 0; k < list.length; ++k) {
    PyObject* const object = list.objects[k];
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
  List lists[] = {List(target), List(query)};
  if (!fits(aligner, lists[0].length, lists[1].length, most_items)) return std::nullopt;
  // The words lie anywhere. Asked for one by one, they would take most of a short pair's time.
  for (const List list : lists) {
    for (Index k = 0; k < std::min<Index>(list.length, 128); ++k) {
      fetch_early(list.objects[k]);
      fetch_early(reinterpret_cast<const char*>(list.objects[k]) + sizeof(PyASCIIObject));
    }
  }
  const ScaledScoring& scoring = aligner.scorings.whole();
  if (!trace && scoring.costs.unit && !scoring.match && aligner.options.boundary.is_global())
    trim(lists[0], lists[1]);
  const Index rows = lists[0].length, columns = lists[1].length;
  const SmallBuffer<Item, 256> items(rows + columns);
  Item *const first = items.data(), *const second = first + rows;
  if (!read_items(lists[0], first) || !read_items(lists[1], second)) return std::nullopt;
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
