// Makes Python's Alignments, from columns or straight from one pair of strings. A short pair aligns
// in less time than Python would take to check, encode and wrap it.
#include "dispatch/choose.hpp"
#include "model/cigar.hpp"
#include "python/columns.hpp"
#include "python/items.hpp"

namespace nb = nanobind;

namespace pairalign {
namespace {

nb::object checked(PyObject* made) {
  if (!made) throw nb::python_error();
  return nb::steal(made);
}

nb::object instance_of(nb::handle type, Py_ssize_t items) {
  nb::object made =
      checked(PyType_GenericAlloc(reinterpret_cast<PyTypeObject*>(type.ptr()), items));
  // Results form no cycle, so spare the collector a look at each of a million.
  PyObject_GC_UnTrack(made.ptr());
  return made;
}

// Set once, and kept until the process ends.
nb::handle path_type, unproven_path_type;

template <class Span>
nb::object make_path(Score score, const Run* first, const Run* last, Span span,
                     bool is_unproven = false) {
  require(path_type.is_valid(), "use_path_types was not called");
  const SmallBuffer<char, 1024> text((last - first) * kMostRunText);
  const Index length = write_cigar(first, last, text.data()) - text.data();
  nb::object path = instance_of(is_unproven ? unproven_path_type : path_type, 6);
#if PY_VERSION_HEX >= 0x030E0000
  // A tuple now caches its hash, and would take the zero of fresh memory for one.
  reinterpret_cast<PyTupleObject*>(path.ptr())->ob_hash = -1;
#endif
  const auto set = [&](int k, PyObject* item) {
    PyTuple_SET_ITEM(path.ptr(), k, checked(item).release().ptr());
  };
  set(0, PyLong_FromLongLong(score));
  set(1, PyUnicode_FromStringAndSize(text.data(), length));
  for (int part = 0; part < 4; ++part) set(2 + part, PyLong_FromLongLong(span(part)));
  return path;
}

// Does the work of Alignment's constructor.
class Builder {
 public:
  Builder(nb::type_object type, nb::object scoring, nb::object scale, nb::object mode)
      : type_(type), scoring_(scoring), scale_(scale), mode_(mode) {
    const char* names[] = {"_target", "_query", "_path", "_scoring", "_scale", "_mode", "_strand"};
    for (int k = 0; k < kSlots; ++k) slots_[k] = type.attr(names[k]);
  }

  nb::object one(nb::handle target, nb::handle query, nb::handle path, bool reverse) const {
    nb::object made = instance_of(type_, 0);
    const nb::handle values[] = {target, query, path, scoring_, scale_, mode_, strands_[reverse]};
    for (int k = 0; k < kSlots; ++k) {
      PyObject* slot = slots_[k].ptr();
      if (Py_TYPE(slot)->tp_descr_set(slot, made.ptr(), values[k].ptr()) < 0)
        throw nb::python_error();
    }
    return made;
  }

  nb::list many(const nb::list& targets, const nb::list& queries, nb::handle paths) const {
    const Column<Score> scores(nb::getattr(paths, "scores"));
    const Column<std::int32_t, 4> spans(nb::getattr(paths, "spans"));
    const Column<bool> reverse(nb::getattr(paths, "reverse")),
        unproven(nb::getattr(paths, "unproven"));
    const Texts runs(nb::getattr(paths, "runs"));
    const Index count = scores.size();
    for (const Index size : {Index(targets.size()), Index(queries.size()), spans.size(),
                             reverse.size(), unproven.size()})
      require(size == count, "a column has the wrong length");
    nb::list made;
    for (Index k = 0; k < count; ++k) {
      if (scores(k) == kRejected) {
        made.append(nb::none());
        continue;
      }
      const auto [first, last] = RunsOf(runs[k]);
      const auto path =
          make_path(scores(k), first, last, [&](int part) { return spans(k, part); }, unproven(k));
      made.append(one(PyList_GET_ITEM(targets.ptr(), k), PyList_GET_ITEM(queries.ptr(), k), path,
                      reverse(k)));
    }
    return made;
  }

  Score scale() const { return nb::cast<Score>(scale_); }

 private:
  static constexpr int kSlots = 7;
  nb::object type_, scoring_, scale_, mode_, slots_[kSlots];
  nb::object strands_[2] = {nb::str("+"), nb::str("-")};
};

// Whatever is out of the ordinary gets the answer False, and is left to Python.
class FastPath {
 public:
  FastPath(const Aligner& aligner, const Builder& builder, const nb::bytes& codes,
           Index most_letters, nb::type_object record)
      : aligner_(aligner),
        builder_(builder),
        most_letters_(std::min(most_letters, kMostLetters)),
        scale_(builder.scale()),
        record_(record) {
    require(codes.size() == sizeof codes_, "codes must have 256 entries");
    std::memcpy(codes_, codes.c_str(), sizeof codes_);
  }

  nb::object run(PyObject* target, PyObject* query, bool trace) const {
    const Letters first = ascii_of(target, record_), second = ascii_of(query, record_);
    const Index letters = first.length + second.length;
    if (!first.codes || !second.codes) return run_items(target, query, trace);
    if (letters > most_letters_ ||
        std::min(first.length, second.length) < aligner_.options.boundary.min_overlap) {
      return nb::bool_(false);
    }
    const auto work = [&](Progress& progress) -> Path {
      const Pair pair(first, second, aligner_.options, aligner_.level.encode, codes_);
      if (pair.alphabet > kNoCode) return {kUnscorable, {}};
      aligner_.scorings.check(pair.alphabet);
      return solve(aligner_, pair, trace, progress);
    };
    const Path path = [&] {
      if (letters > kWorthPolling) return with_progress(nb::handle(), aligner_.threads, work);
      Progress silent;
      silent.set_threads(aligner_.threads);
      if (letters < kShortestReleased) return work(silent);
      const WithoutGil released;
      return work(silent);
    }();
    if (path.score == kUnscorable) return nb::bool_(false);
    if (path.score == kRejected) return nb::none();
    return trace ? builder_.one(target, query, to_python(path), false) : unscaled(path.score);
  }

  void take_lists(const Builder& builder) { list_builder_ = &builder; }

 private:
  nb::object unscaled(Score score) const {
    if (scale_ == 1) return checked(PyLong_FromLongLong(score));
    return nb::float_(static_cast<double>(score) / static_cast<double>(scale_));
  }

  [[gnu::noinline]] nb::object run_items(PyObject* target, PyObject* query, bool trace) const {
    if (!list_builder_) return nb::bool_(false);
    const bool is_text = aligner_.scorings.whole().is_text && PyUnicode_Check(target);
    // A result keeps copies, made before another thread could change the lists.
    const auto kept = [&](PyObject* items) {
      return trace && PyList_CheckExact(items) ? checked(PyList_AsTuple(items)) : nb::borrow(items);
    };
    const nb::object first = kept(target), second = kept(query);
    const std::optional<Path> path = (is_text ? solve_strings : solve_lists)(
        aligner_, first.ptr(), second.ptr(), most_letters_, trace);
    if (!path) return nb::bool_(false);
    if (path->score == kRejected) return nb::none();
    if (!trace) return unscaled(path->score);
    return (is_text ? builder_ : *list_builder_).one(first, second, to_python(*path), false);
  }

  // In letters. The shortest pairs do not repay letting go of the GIL, and short ones end before
  // Ctrl-C could matter. The longest might take hours, of which Python warns.
  static constexpr Index kShortestReleased = 1000, kWorthPolling = 24000, kMostLetters = 3000000;
  static constexpr Score kUnscorable = kOverflow - 1;

  const Aligner& aligner_;
  const Builder& builder_;
  const Builder* list_builder_ = nullptr;
  Index most_letters_;
  Score scale_;
  nb::type_object record_;
  Code codes_[256];
};

// A plain C function, as nanobind's dispatch would take as long as a short alignment.
template <bool kTrace>
PyObject* call(PyObject* self, PyObject* const* arguments, Py_ssize_t count) {
  try {
    require(count == 2, "give a target and a query");
    return nb::inst_ptr<FastPath>(self)->run(arguments[0], arguments[1], kTrace).release().ptr();
  } catch (nb::python_error& error) {
    error.restore();
  } catch (const std::bad_alloc&) {
    PyErr_NoMemory();
  } catch (const std::exception& error) {
    PyErr_SetString(PyExc_RuntimeError, error.what());
  }
  return nullptr;
}

template <bool kTrace>
nb::object bound(nb::handle_t<FastPath> self) {
  static PyMethodDef method{
      kTrace ? "align" : "score",
      reinterpret_cast<PyCFunction>(reinterpret_cast<void (*)()>(call<kTrace>)), METH_FASTCALL,
      nullptr};
  return checked(PyCFunction_New(&method, self.ptr()));
}

}  // namespace

nb::object to_python(const Path& path) {
  if (path.score == kRejected) return nb::none();
  const Index span[] = {path.target_start, path.target_end, path.query_start, path.query_end};
  return make_path(path.score, path.runs.begin(), path.runs.end(),
                   [&](int part) { return span[part]; });
}

void bind_alignments(nb::module_& module) {
  module.def("use_path_types", [](nb::type_object proven, nb::type_object unproven) {
    for (const nb::handle type : {proven, unproven}) {
      require(PyType_IsSubtype(reinterpret_cast<PyTypeObject*>(type.ptr()), &PyTuple_Type),
              "a path is a named tuple");
    }
    path_type = proven.release(), unproven_path_type = unproven.release();
  });
  nb::class_<Builder>(module, "Builder")
      .def(nb::init<nb::type_object, nb::object, nb::object, nb::object>())
      .def("many", &Builder::many);
  nb::class_<FastPath>(module, "FastPath")
      .def(nb::init<const Aligner&, const Builder&, const nb::bytes&, Index, nb::type_object>(),
           nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>())
      .def("take_lists", &FastPath::take_lists, nb::keep_alive<1, 2>())
      .def_prop_ro("align", bound<true>)
      .def_prop_ro("score", bound<false>);
}

}  // namespace pairalign
