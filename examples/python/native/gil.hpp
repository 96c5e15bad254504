/// Crossing between Python and the library.
///
/// When the interpreter exits, it ends a daemon thread that asks for the GIL by unwinding its stack, which
/// C++ frames turn into an abort. Such a thread is put to sleep instead, as Python 3.14 itself does.
#pragma once

#include <nanobind/nanobind.h>
#include <unistd.h>

#include <chrono>
#include <memory>
#include <mutex>
#include <utility>

#ifdef _OPENMP
#include <omp.h>
#endif

namespace binding {

namespace nb = nanobind;

/// `call` uses Python's C interface, which throws nothing but that unwinding.
template <class Call>
[[gnu::noinline]] auto call_or_sleep(Call call) {
  try {
    return call();
  } catch (...) {
    for (;;) pause();
  }
}

/// Runs `work` without the GIL.
template <class Work>
auto released(Work work) {
  struct Release {
    PyThreadState* state = PyEval_SaveThread();
    ~Release() {
      call_or_sleep([this] { PyEval_RestoreThread(state); });
    }
  };
  const Release release;
  return work();
}

/// Runs `work`, which calls Python too often to wait for the GIL each time. So it keeps the GIL, and stays on
/// this thread.
template <class Work>
auto held(Work work) {
#ifdef _OPENMP
  struct OneThread {
    int levels = omp_get_max_active_levels();
    ~OneThread() { omp_set_max_active_levels(levels); }
  };
  const OneThread restore;
  omp_set_max_active_levels(0);
#endif
  return work();
}

/// Calls f(numbers...), inside `held`. An exception in Python is thrown.
template <class... Numbers>
double call_python(nb::handle f, Numbers... numbers) {
  static constexpr char format[] = {(static_cast<void>(sizeof numbers), 'd')..., '\0'};
  const double value = call_or_sleep([&] {
    PyObject* const result = PyObject_CallFunction(f.ptr(), format, static_cast<double>(numbers)...);
    const double number = result == nullptr ? 0 : PyFloat_AsDouble(result);
    Py_XDECREF(result);
    return number;
  });
  if (PyErr_Occurred() != nullptr) throw nb::python_error();
  return value;
}

/// Repeats `step` while it returns true, but only for as long as Ctrl-C and the progress line can wait.
template <class Step>
void for_a_moment(Step step) {
  const auto end = std::chrono::steady_clock::now() + std::chrono::milliseconds(100);
  while (step() && std::chrono::steady_clock::now() < end) {
  }
}

/// An object with one workspace, which threads use in turn. No Python code runs while it is locked, so a
/// callback cannot meet its own lock.
template <class T>
class Guarded {
 public:
  explicit Guarded(std::unique_ptr<T> object) : object_(std::move(object)) {}

  /// Calls work(object) without the GIL.
  template <class Work>
  auto use(Work work) {
    return released([&] {
      const std::lock_guard lock(*mutex_);
      return work(*object_);
    });
  }

 private:
  std::unique_ptr<T> object_;
  std::unique_ptr<std::mutex> mutex_ = std::make_unique<std::mutex>();
};

}  // namespace binding
