/// Executors say who runs independent pieces of work, and add the pieces up across processes.
#pragma once

#include <concepts>
#include <span>

#include "bosekin/core/vector.hpp"

namespace bosekin {

/// - `for_each(count, task)` calls `task(piece, worker)` for piece = 0...count-1 in this process, and
///   returns when all are done. Calls that overlap in time have different `worker` < `workers()`.
///   If a task throws, `for_each` throws, in every process.
/// - `rank()` numbers this process among `ranks()`. Callers give each rank its own pieces.
/// - `sum(values)` replaces the values by their sum over the ranks, the same to the last bit on each.
///
/// Every rank calls `for_each` and `sum` in the same order.
template <class E>
concept Executor = std::copy_constructible<E> &&
    requires(const E executor, Index count, void (*task)(Index, int), std::span<double> values) {
  { executor.workers() } -> std::convertible_to<int>;
  { executor.rank() } -> std::convertible_to<int>;
  { executor.ranks() } -> std::convertible_to<int>;
  executor.for_each(count, task);
  executor.sum(values);
};

namespace detail {

/// The part of an executor that has no other process to talk to.
struct OneProcess {
  /// The number of this process: 0, since it is the only one.
  [[nodiscard]] static int rank() { return 0; }
  /// The number of processes: 1.
  [[nodiscard]] static int ranks() { return 1; }
  /// Adds the values across processes, which here leaves them as they are.
  static void sum(std::span<double> /*values*/) {}
};

/// One rank's share of `total` pieces, which are dealt out like cards.
class Share {
 public:
  template <Executor E>
  Share(Index total, const E& executor) : total_(total), rank_(executor.rank()), ranks_(executor.ranks()) {}

  [[nodiscard]] Index size() const { return (total_ - rank_ + ranks_ - 1) / ranks_; }
  /// The number, among all pieces, of this rank's piece `local`.
  [[nodiscard]] Index operator[](Index local) const { return rank_ + local * ranks_; }

 private:
  Index total_;
  Index rank_;
  Index ranks_;
};

}  // namespace detail

/// Runs every piece on the calling thread. Threads may share it.
struct Serial : detail::OneProcess {
  /// The number of tasks that run at once: 1.
  [[nodiscard]] static int workers() { return 1; }

  /// Calls task(piece, 0) for each piece from 0 to count - 1, in order.
  template <std::invocable<Index, int> Task>
  static void for_each(Index count, Task&& task) {
    for (Index piece = 0; piece < count; ++piece) task(piece, 0);
  }
};

}  // namespace bosekin
