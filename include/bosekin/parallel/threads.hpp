/// The OpenMP executor. It exists only in code compiled with OpenMP.
#pragma once

#ifdef _OPENMP

#include <omp.h>

#include <exception>

#include "bosekin/parallel/executor.hpp"

namespace bosekin {

/// Runs pieces on OpenMP threads. Called inside a host's parallel region, it stays on the calling
/// thread, so that the cores are not oversubscribed. Threads may share it.
class Threads : public detail::OneProcess {
 public:
  static constexpr int max_count = 4096;  ///< the most threads that may be asked for

  /// As many threads as OpenMP would use.
  Threads() : Threads(omp_get_max_threads()) {}
  explicit Threads(int count) : count_(count) { detail::require_between("threads", count, 1, max_count); }

  /// The number of threads.
  [[nodiscard]] int workers() const { return count_; }

  /// If several tasks throw, the exception of the lowest piece comes out, whatever the timing.
  template <std::invocable<Index, int> Task>
  void for_each(Index count, Task&& task) const {
    if (count_ == 1 || count <= 1 || omp_in_parallel() != 0) return Serial::for_each(count, task);
    std::exception_ptr failure;
    Index failed_piece = count;
#pragma omp parallel for schedule(dynamic) num_threads(count_)
    for (Index piece = 0; piece < count; ++piece) {
      try {
        task(piece, omp_get_thread_num());
      } catch (...) {
#pragma omp critical(bosekin_failure)
        if (piece < failed_piece) {
          failed_piece = piece;
          failure = std::current_exception();
        }
      }
    }
    if (failure) std::rethrow_exception(failure);
  }

 private:
  int count_;
};

}  // namespace bosekin

#endif
