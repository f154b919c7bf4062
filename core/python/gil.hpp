// Working without the GIL, and coming back for progress and Ctrl-C.
#pragma once

#include <nanobind/nanobind.h>

#include <thread>

#include "runtime/progress.hpp"

namespace pairalign {

// While the interpreter shuts down, it ends any daemon thread that wants the GIL by unwinding its
// stack, which C++ frames would turn into an abort. Such a thread waits here for the exit instead.
// `call` must throw nothing itself.
template <class Call>
[[gnu::noinline]] void or_wait_for_exit(Call call) {
  struct Guard {
    ~Guard() {
      while (!returned) std::this_thread::sleep_for(std::chrono::hours(1));
    }
    bool returned = false;
  } guard;
  call();
  guard.returned = true;
}

class WithoutGil {
 public:
  WithoutGil() : state_(PyEval_SaveThread()) {}
  WithoutGil(const WithoutGil&) = delete;
  ~WithoutGil() { retake(); }

  template <class Work>
  void meanwhile(Work work) {
    struct Release {
      ~Release() { PyEval_SaveThread(); }
    };
    retake();
    const Release afterwards;
    work();
  }

 private:
  void retake() {
    or_wait_for_exit([this] { PyEval_RestoreThread(state_); });
  }

  PyThreadState* state_;
};

// Runs Python's signal handlers, and then a method of the monitor, if there is one.
template <class... Arguments>
void tell(nanobind::handle monitor, const char* method, const char* format,
          Arguments... arguments) {
  or_wait_for_exit([&] {
    if (PyErr_CheckSignals() != 0 || !monitor) return;
    Py_XDECREF(PyObject_CallMethod(monitor.ptr(), method, format, arguments...));
  });
  if (PyErr_Occurred()) throw nanobind::python_error();
}

// The threads that one pair may use: fewer than the aligner's while other blocks are at work.
inline int threads_allowed(nanobind::handle monitor, int most) {
  PyObject* threads = nullptr;
  if (monitor)
    or_wait_for_exit([&] { threads = PyObject_GetAttrString(monitor.ptr(), "threads"); });
  const long allowed = threads && PyLong_Check(threads) ? PyLong_AsLong(threads) : most;
  Py_XDECREF(threads);
  if (PyErr_Occurred() && !PyErr_ExceptionMatches(PyExc_AttributeError))
    throw nanobind::python_error();
  PyErr_Clear();
  return static_cast<int>(std::clamp<long>(allowed, 1, most));
}

// Runs work(progress) without the GIL. Ctrl-C, or an error from the monitor, ends it.
template <class Work>
auto with_progress(nanobind::handle monitor, int threads, Work work) {
  WithoutGil* released = nullptr;
  Progress progress([&](double done, double total) {
    released->meanwhile([&] {
      tell(monitor, "update", "dd", done, total);
      progress.set_threads(threads_allowed(monitor, threads));
    });
  });
  progress.set_threads(threads_allowed(monitor, threads));
  auto result = [&] {
    WithoutGil scope;
    released = &scope;
    return work(progress);
  }();
  for (const auto& [kernel, cells] : progress.tally())
    tell(monitor, "ran", "sL", kernel, static_cast<long long>(cells));
  return result;
}

template <class Work>
auto with_progress(nanobind::handle monitor, Work work) {
  return with_progress(monitor, 1, work);
}

}  // namespace pairalign
