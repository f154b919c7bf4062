// pairalign._core.Shortcut: from Python's strings to finished Alignments, with no Python between.
// A short pair aligns in less time than Python would take to check, encode and wrap it.
// Whatever is out of the ordinary gets the answer False, and is left to Python.
#include "dispatch/batch.hpp"
#include "python/bindings.hpp"

namespace nb = nanobind;

namespace pairalign {
namespace {

// Makes instances of Alignment by setting its slots.
class Wrapper {
 public:
  Wrapper(nb::type_object type, nb::object scoring, nb::object mode)
      : type_(type),
        scoring_(scoring),
        scale_(scoring.attr("scaled").attr("scale")),
        mode_(mode),
        strand_(nb::str("+")) {
    const char* names[] = {"_target", "_query", "_path", "_scoring", "_scale", "_mode", "_strand"};
    for (int k = 0; k < kSlots; ++k) slots_[k] = type.attr(names[k]);
  }

  nb::object operator()(nb::handle target, nb::handle query, const Path& path) const {
    if (path.score == kRejected) return nb::none();
    const nb::object fields = to_python(path);
    nb::object made =
        nb::steal(PyType_GenericAlloc(reinterpret_cast<PyTypeObject*>(type_.ptr()), 0));
    if (!made.is_valid()) throw nb::python_error();
    const nb::handle values[] = {target, query, fields, scoring_, scale_, mode_, strand_};
    for (int k = 0; k < kSlots; ++k) {
      PyObject* slot = slots_[k].ptr();
      if (Py_TYPE(slot)->tp_descr_set(slot, made.ptr(), values[k].ptr()) < 0)
        throw nb::python_error();
    }
    PyObject_GC_UnTrack(made.ptr());  // See to_python.
    return made;
  }

 private:
  static constexpr int kSlots = 7;
  nb::object type_, scoring_, scale_, mode_, strand_, slots_[kSlots];
};

class Shortcut {
 public:
  Shortcut(const Aligner& aligner, const nb::bytes& codes, Index most_letters,
           nb::type_object record, nb::type_object alignment, nb::object scoring, nb::object mode)
      : aligner_(aligner),
        most_letters_(most_letters),
        record_(record),
        wrap_(alignment, scoring, mode) {
    require(codes.size() == sizeof codes_, "codes must have 256 entries");
    std::memcpy(codes_, codes.c_str(), sizeof codes_);
  }

  nb::object align(nb::handle target, nb::handle query) const {
    const auto path = run_one(target, query, true);
    return path ? wrap_(target, query, *path) : nb::bool_(false);
  }

  nb::object score(nb::handle target, nb::handle query) const {
    const auto path = run_one(target, query, false);
    return path ? nb::cast(path->score) : nb::bool_(false);
  }

  nb::object align_many(const nb::list& targets, const nb::list& queries,
                        nb::handle monitor) const {
    const auto paths = run_many(targets, queries, true, monitor);
    if (!paths) return nb::bool_(false);
    nb::list results;
    for (std::size_t k = 0; k < paths->size(); ++k)
      results.append(wrap_(targets[k], queries[k], (*paths)[k]));
    return results;
  }

  nb::object score_many(const nb::list& targets, const nb::list& queries,
                        nb::handle monitor) const {
    const auto paths = run_many(targets, queries, false, monitor);
    return paths ? scores_to_python(*paths) : nb::bool_(false);
  }

  nb::object cells(const nb::list& targets, const nb::list& queries) const {
    std::vector<std::int64_t> sizes;
    sizes.reserve(targets.size());
    const auto add = [&](const Job& each) {
      sizes.push_back(each.target.length * each.query.length);
    };
    return each_job(targets, queries, add) ? array_of(std::move(sizes)) : nb::bool_(false);
  }

 private:
  // In letters. The shortest pairs do not repay letting go of the GIL, and short ones end before
  // Ctrl-C could matter. The longest might take hours, of which Python warns.
  static constexpr Index kWorthReleasing = 1000, kWorthPolling = 24000, kMostLetters = 3000000;

  std::optional<Letters> text(nb::handle sequence) const {
    PyObject* object = sequence.ptr();
    if (sequence.type().is(record_) && PyTuple_GET_SIZE(object) > 2)
      object = PyTuple_GET_ITEM(object, 2);
    if (!PyUnicode_CheckExact(object) || !PyUnicode_IS_COMPACT_ASCII(object)) return {};
    return Letters{PyUnicode_1BYTE_DATA(object), PyUnicode_GET_LENGTH(object)};
  }

  std::optional<Job> job(nb::handle target, nb::handle query) const {
    const auto first = text(target), second = text(query);
    if (!first || !second || first->length + second->length > most_letters_ ||
        std::min(first->length, second->length) < aligner_.options.boundary.min_overlap) {
      return {};
    }
    return Job{*first, *second};
  }

  // False if any pair is not plain.
  template <class Visit>
  bool each_job(const nb::list& targets, const nb::list& queries, Visit visit) const {
    constexpr std::size_t kAhead = 16;
    const std::size_t count = targets.size();
    require(count == queries.size(), "each target needs a query");
    PyObject **firsts = PySequence_Fast_ITEMS(targets.ptr()),
             **seconds = PySequence_Fast_ITEMS(queries.ptr());
    for (std::size_t k = 0; k < count; ++k) {
      if (k + kAhead < count)
        __builtin_prefetch(firsts[k + kAhead]), __builtin_prefetch(seconds[k + kAhead]);
      const auto plain = job(firsts[k], seconds[k]);
      if (!plain) return false;
      visit(*plain);
    }
    return true;
  }

  std::optional<Path> run_one(nb::handle target, nb::handle query, bool trace) const {
    const auto plain = job(target, query);
    if (!plain) return {};
    const auto work = [&](Progress& progress) -> std::optional<Path> {
      progress.set_threads(aligner_.threads);
      const Pair pair(plain->target, plain->query, aligner_.options, aligner_.level.encode, codes_);
      if (pair.alphabet > kNoCode) return {};
      aligner_.scorings.check(pair.alphabet);
      return solve(aligner_, pair, trace, progress);
    };
    const Index letters = plain->target.length + plain->query.length;
    if (letters > kMostLetters) return {};
    if (letters > kWorthPolling) return with_progress(nb::handle(), work);
    Progress silent;
    if (letters < kWorthReleasing) return work(silent);
    const WithoutGil released;
    return work(silent);
  }

  std::optional<std::vector<Path>> run_many(const nb::list& targets, const nb::list& queries,
                                            bool trace, nb::handle monitor) const {
    std::vector<Job> jobs;
    jobs.reserve(targets.size());
    Index letters = 0;
    const auto add = [&](const Job& each) {
      jobs.push_back(each);
      letters += each.target.length + each.query.length;
    };
    if (!each_job(targets, queries, add)) return {};
    return with_progress(monitor, [&](Progress& progress) -> std::optional<std::vector<Path>> {
      const Buffer<Code> encoded(letters);
      Code* next = encoded.data();
      int alphabet = 1;
      for (const auto side : {&Job::target, &Job::query}) {
        // A sequence that comes again at once is encoded once, which lets lanes share it.
        const Code *last_text = nullptr, *last_codes = nullptr;
        for (Job& each : jobs) {
          Letters& sequence = each.*side;
          if (std::exchange(last_text, sequence.codes) != sequence.codes) {
            alphabet = std::max(alphabet, aligner_.level.encode(sequence, codes_, next));
            last_codes = std::exchange(next, next + sequence.length);
          }
          sequence.codes = last_codes;
        }
      }

      if (alphabet > kNoCode) return {};
      return solve_batch(aligner_, std::move(jobs), alphabet, trace, progress);
    });
  }

  const Aligner& aligner_;
  Index most_letters_;
  nb::type_object record_;
  Wrapper wrap_;
  Code codes_[256];
};

}  // namespace

void bind_fast_path(nb::module_& module) {
  nb::class_<Shortcut>(module, "Shortcut")
      .def(nb::init<const Aligner&, const nb::bytes&, Index, nb::type_object, nb::type_object,
                    nb::object, nb::object>(),
           nb::keep_alive<1, 2>())
      .def("align", &Shortcut::align, nb::arg().none(), nb::arg().none())
      .def("score", &Shortcut::score, nb::arg().none(), nb::arg().none())
      .def("cells", &Shortcut::cells)
      .def("align_many", &Shortcut::align_many)
      .def("score_many", &Shortcut::score_many);
}

}  // namespace pairalign
