// Makes Python's Alignments, from columns or straight from strings. A short pair, or a few, align
// in less time than Python would take to check, encode and wrap them.
#include <set>

#include "model/cigar.hpp"
#include "placing/route.hpp"
#include "python/columns.hpp"
#include "python/shortcut.hpp"

namespace pairalign {
namespace {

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
    for (int k = 0; k < kSlots; ++k) {
      const nb::object slot = type.attr(names[k]);
      require(Py_IS_TYPE(slot.ptr(), &PyMemberDescr_Type), "an alignment needs its slots");
      offsets_[k] = reinterpret_cast<PyMemberDescrObject*>(slot.ptr())->d_member->offset;
    }
  }

  nb::object one(nb::handle target, nb::handle query, nb::handle path, bool reverse) const {
    nb::object made = instance_of(type_, 0);
    const nb::handle values[] = {target, query, path, scoring_, scale_, mode_, strands_[reverse]};
    char* const slots = reinterpret_cast<char*>(made.ptr());
    for (int k = 0; k < kSlots; ++k)
      *reinterpret_cast<PyObject**>(slots + offsets_[k]) = values[k].inc_ref().ptr();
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
  nb::object type_, scoring_, scale_, mode_;
  Py_ssize_t offsets_[kSlots];
  nb::object strands_[2] = {nb::str("+"), nb::str("-")};
};

// Whatever is out of the ordinary gets the answer False, and is left to Python.
class FastPath {
 public:
  // Python's `Limits` explains them.
  FastPath(const Aligner& aligner, const Builder& builder, const nb::bytes& codes,
           nb::type_object record, nb::handle limits)
      : aligner_(aligner),
        builder_(builder),
        scale_(builder.scale()),
        record_(record),
        only_query_(nb::getattr(limits, "only_query")),
        most_letters_(std::min(field<Index>(limits, "letters_in_pair"), kMostLetters)),
        block_{field<Index>(limits, "pairs"), field<Index>(limits, "letters"),
               field<Index>(limits, "cells"), field<Index>(limits, "shortest_reference")} {
    require(codes.size() == sizeof codes_, "codes must have 256 entries");
    std::memcpy(codes_, codes.c_str(), sizeof codes_);
  }

  template <bool kTrace>
  nb::object one(nb::handle target, nb::handle query) const {
    Job job;
    if (!read_job(target.ptr(), query.ptr(), job))
      return run_items(target.ptr(), query.ptr(), kTrace);
    const Path path = run(job.target.length + job.query.length, [&](Progress& progress) -> Path {
      const Pair pair(job.target, job.query, aligner_.options, aligner_.level.encode, codes_);
      if (pair.alphabet > kNoCode) return {kUnscorable, {}};
      aligner_.scorings.check(pair.alphabet);
      return solve(aligner_, pair, kTrace, progress);
    });
    if (path.score == kUnscorable) return nb::bool_(false);
    if (path.score == kRejected) return nb::none();
    return kTrace ? builder_.one(target, query, to_python(path), false) : unscaled(path.score);
  }

  void take_lists(const Builder& builder) { list_builder_ = &builder; }

  // Two lists that make one block. Gives the scores, or copies of the lists and the paths' columns.
  template <bool kTrace>
  nb::object many(nb::handle targets, nb::handle queries) const {
    if (!PyList_CheckExact(targets.ptr()) || !PyList_CheckExact(queries.ptr()))
      return nb::bool_(false);
    std::vector<Job> jobs;
    Buffer<Code> codes;
    Index letters = 0;
    int alphabet;
    nb::object kept[2];
    {
      const nb::ft_object2_guard unchanging(targets, queries);
      if (!list_jobs(targets.ptr(), queries.ptr(), jobs, letters)) return nb::bool_(false);
      codes.reserve(letters + 2 * kWidestVector);
      alphabet = encode_all(jobs, letters, codes.data());
      if (alphabet > kNoCode) return nb::bool_(false);
      for (int side = 0; kTrace && side < 2; ++side)
        kept[side] = checked(PyList_GetSlice((side ? queries : targets).ptr(), 0, jobs.size()));
    }
    Indexes indexes;
    if (kTrace) {
      return nb::make_tuple(kept[0], kept[1], to_columns(run(letters, [&](Progress& progress) {
                              return solve_strands(aligner_, indexes, std::move(jobs), {}, alphabet,
                                                   true, progress);
                            })));
    }
    const nb::bytearray scores(nullptr, jobs.size() * sizeof(Score));
    Score* next = reinterpret_cast<Score*>(PyByteArray_AS_STRING(scores.ptr()));
    run(letters, [&](Progress& progress) {
      for (auto first = jobs.begin(); first != jobs.end();) {
        const auto last = first + std::min<Index>(jobs.end() - first, kMostScored);
        std::vector<Job> some(std::exchange(first, last), last);
        const BestStrands found =
            solve_strands(aligner_, indexes, std::move(some), {}, alphabet, false, progress);
        for (const Path& path : found.paths) *next++ = path.score;
      }
      return true;
    });
    return scores;
  }

 private:
  nb::object unscaled(Score score) const {
    if (scale_ == 1) return checked(PyLong_FromLongLong(score));
    return nb::float_(static_cast<double>(score) / static_cast<double>(scale_));
  }

  [[gnu::noinline]] nb::object run_items(PyObject* target, PyObject* query, bool trace) const {
    if (!list_builder_ || (ascii_of(target, record_).codes && ascii_of(query, record_).codes))
      return nb::bool_(false);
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
    // The copies hold only plain items, so the collector need never look through them.
    if (first.ptr() != target) PyObject_GC_UnTrack(first.ptr());
    if (second.ptr() != query) PyObject_GC_UnTrack(second.ptr());
    return (is_text ? builder_ : *list_builder_).one(first, second, to_python(*path), false);
  }

  // In letters. The shortest pairs do not repay letting go of the GIL, and short ones end before
  // Ctrl-C could matter. The longest might take hours, of which Python warns.
  static constexpr Index kShortestReleased = 1000, kWorthPolling = 24000, kMostLetters = 3000000;
  static constexpr Index kMostScored = 1024;  // At a time, so that their paths stay in the cache.
  static constexpr Score kUnscorable = kOverflow - 1;

  [[gnu::always_inline]] bool read_job(PyObject* target, PyObject* query, Job& job) const {
    const Letters first = job.target = ascii_of(target, record_);
    const Letters second = job.query = ascii_of(query, record_);
    return first.codes && second.codes && first.length + second.length <= most_letters_ &&
           std::min(first.length, second.length) >= aligner_.options.boundary.min_overlap &&
           (only_query_.is_none() || only_query_.is(query));
  }

  bool list_jobs(PyObject* targets, PyObject* queries, std::vector<Job>& jobs,
                 Index& letters) const {
    const Index count = PyList_GET_SIZE(targets);
    if (!count || count != PyList_GET_SIZE(queries) || count > block_.pairs) return false;
    // Python finds a reference that comes again, and holds it once.
    std::set<std::uint64_t> seen;
    const auto may_be_shared = [&](Letters target) {
      return target.length >= block_.shortest_reference &&
             !seen.insert(eight_letters(target.codes) ^
                          eight_letters(target.codes + target.length / 2) << 3)
                  .second;
    };
    jobs.resize(count);
    for (Index k = 0, cells = 0; k < count; ++k) {
      for (PyObject* side : {targets, queries})
        fetch_early(PyList_GET_ITEM(side, std::min(k + 24, count - 1)));
      Job& job = jobs[k];
      if (!read_job(PyList_GET_ITEM(targets, k), PyList_GET_ITEM(queries, k), job) ||
          may_be_shared(job.target) ||
          (letters += job.target.length + job.query.length) > block_.letters ||
          (cells += job.target.length * job.query.length) > block_.cells)
        return false;
    }
    return true;
  }

  // Points the jobs at their codes, between margins, and returns one more than the largest. Short
  // strings are quicker to copy together than to encode apart.
  int encode_all(std::vector<Job>& jobs, Index letters, Code* codes) const {
    const bool are_short = letters < 256 * static_cast<Index>(jobs.size());
    const Buffer<Code> bytes(are_short * letters + 1);
    int alphabet = 1;
    codes = std::fill_n(codes, kWidestVector, 0);
    Index used = 0;
    for (const auto side : {&Job::target, &Job::query}) {
      const Code* last = nullptr;  // A string that comes again at once is encoded once.
      for (Job& job : jobs) {
        const auto [text, length] = job.*side;
        if (std::exchange(last, text) != text) {
          if (are_short) {
            std::memcpy(&bytes[used], text, length);
          } else {
            alphabet = std::max(alphabet, aligner_.level.encode(job.*side, codes_, codes + used));
          }
          used += length;
        }
        (job.*side).codes = codes + used - length;
      }
    }
    std::fill_n(codes + used, kWidestVector, 0);
    return are_short ? aligner_.level.encode({bytes.data(), used}, codes_, codes) : alphabet;
  }

  template <class Work>
  std::invoke_result_t<Work, Progress&> run(Index letters, Work work) const {
    if (letters > kWorthPolling) return with_progress(nb::handle(), aligner_.threads, work);
    Progress silent;
    silent.set_threads(aligner_.threads);
    if (letters < kShortestReleased) return work(silent);
    const WithoutGil released;
    return work(silent);
  }

  const Aligner& aligner_;
  const Builder& builder_;
  const Builder* list_builder_ = nullptr;
  Score scale_;
  nb::type_object record_;
  nb::object only_query_;
  Index most_letters_;
  struct {
    Index pairs, letters, cells, shortest_reference;
  } block_;
  Code codes_[256];
};

// For `Aligner.align` or `Aligner.score`.
template <bool kTrace>
nb::object try_fast_path(PyObject* aligner, PyObject* target, PyObject* query) {
  static PyObject* const name = PyUnicode_InternFromString("_fast");
  static const nb::handle type = nb::type<FastPath>();
  const nb::object fast = checked(PyObject_GetAttr(aligner, name));
  if (!fast.type().is(type)) return nb::bool_(false);
  return nb::inst_ptr<FastPath>(fast)->one<kTrace>(target, query);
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
      .def(
          nb::init<const Aligner&, const Builder&, const nb::bytes&, nb::type_object, nb::handle>(),
          nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>())
      .def("take_lists", &FastPath::take_lists, nb::keep_alive<1, 2>())
      .def("align", &FastPath::one<true>, nb::arg().none(), nb::arg().none())
      .def("score", &FastPath::one<false>, nb::arg().none(), nb::arg().none())
      .def("align_many", &FastPath::many<true>, nb::arg().none(), nb::arg().none())
      .def("score_many", &FastPath::many<false>, nb::arg().none(), nb::arg().none());
  module.def("with_fast_path", [](nb::object method, bool trace) {
    return Shortcut::make(method, trace ? try_fast_path<true> : try_fast_path<false>);
  });
}

}  // namespace pairalign
