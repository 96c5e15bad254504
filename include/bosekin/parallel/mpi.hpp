/// The MPI executor. bosekin.hpp leaves it out: include it, and link MPI, where you need it.
#pragma once

#include <mpi.h>

#include <algorithm>
#include <array>
#include <climits>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

#include "bosekin/parallel/executor.hpp"

namespace bosekin {

namespace detail {

/// Throws std::runtime_error unless an MPI call succeeded. MPI returns from a failed call only if the
/// communicator's error handler lets it.
inline void check_mpi(std::string_view call, int code) {
  if (code == MPI_SUCCESS) return;
  std::array<char, MPI_MAX_ERROR_STRING + 1> text{};
  int length = 0;
  if (MPI_Error_string(code, text.data(), &length) != MPI_SUCCESS) length = 0;
  throw std::runtime_error(
      join(call, " failed with code ", code, ": ", std::string_view(text.data(), length)));
}

/// Calls `send(first, count)` on parts of an array whose lengths fit MPI's int.
template <class T, class Send>
void in_messages(std::span<T> values, Send send) {
  constexpr std::size_t most = INT_MAX / sizeof(T);
  for (std::size_t done = 0; done < values.size(); done += most) {
    send(values.data() + done, static_cast<int>(std::min(most, values.size() - done)));
  }
}

}  // namespace detail

/// Shares pieces among the ranks of a communicator; `Local` runs those of each rank.
/// The host initialises MPI and keeps the communicator alive. Only the calling thread talks to MPI, so
/// MPI_THREAD_FUNNELED is enough; where MPI grants less, it forbids threads, and each rank uses one.
/// A failed MPI call throws std::runtime_error, and so do ranks that make different calls. Threads may not
/// share it.
template <Executor Local = Serial>
class Mpi {
 public:
  explicit Mpi(MPI_Comm communicator, Local local = {})
      : communicator_(communicator), local_(std::move(local)) {
    int initialised = 0;
    detail::check_mpi("MPI_Initialized", MPI_Initialized(&initialised));
    detail::require(initialised != 0, "Mpi needs MPI to be running; call MPI_Init first");
    detail::require(communicator != MPI_COMM_NULL, "Mpi needs a communicator, but was given MPI_COMM_NULL");
    check_running();
    detail::check_mpi("MPI_Query_thread", MPI_Query_thread(&thread_level_));
    check_thread();
    detail::check_mpi("MPI_Comm_rank", MPI_Comm_rank(communicator_, &rank_));
    detail::check_mpi("MPI_Comm_size", MPI_Comm_size(communicator_, &ranks_));
  }

  /// The number of tasks that run at once in this process.
  [[nodiscard]] int workers() const { return allows_threads() ? local_.workers() : 1; }
  /// The number of this process, from 0.
  [[nodiscard]] int rank() const { return rank_; }
  /// The number of processes.
  [[nodiscard]] int ranks() const { return ranks_; }

  /// If a task throws on any rank, all ranks throw the message of the lowest such rank: as
  /// std::invalid_argument if it was one, else as std::runtime_error.
  template <std::invocable<Index, int> Task>
  void for_each(Index count, Task&& task) const {
    Failure failure;
    try {
      if (allows_threads()) {
        local_.for_each(count, task);
      } else {
        Serial::for_each(count, task);
      }
    } catch (const std::invalid_argument& error) {
      failure = {.happened = true, .bad_input = 1, .message = error.what()};
    } catch (const std::exception& error) {
      failure = {.happened = true, .message = error.what()};
    } catch (...) {
      failure = {.happened = true, .message = "a task threw an unknown exception"};
    }
    throw_everywhere(failure);
  }

  /// MPI_Allreduce may round differently on each rank, and ranks that then choose different time steps
  /// deadlock. So one rank adds, and tells the others.
  void sum(std::span<double> values) const {
    static_cast<void>(meet(std::ssize(values), false));
    detail::in_messages(values, [&](double* first, int count) {
      const void* const mine = rank_ == 0 ? MPI_IN_PLACE : first;
      detail::check_mpi("MPI_Reduce", MPI_Reduce(mine, first, count, MPI_DOUBLE, MPI_SUM, 0, communicator_));
      broadcast(first, count, MPI_DOUBLE, 0);
    });
  }

  /// Gives every rank the first rank's bytes, so that one can read an input for all. Each passes as many.
  void broadcast(std::span<std::byte> bytes) const {
    static_cast<void>(meet(end_of_tasks - 1 - std::ssize(bytes), false));
    detail::in_messages(bytes, [&](std::byte* first, int count) { broadcast(first, count, MPI_BYTE, 0); });
  }

 private:
  struct Failure {
    bool happened = false;
    int bad_input = 0;
    std::string message{};
  };

  static constexpr std::int64_t end_of_tasks = -1;

  [[nodiscard]] bool allows_threads() const { return thread_level_ >= MPI_THREAD_FUNNELED; }

  static void check_running() {
    int finalised = 0;
    detail::check_mpi("MPI_Finalized", MPI_Finalized(&finalised));
    detail::require(finalised == 0, "Mpi needs MPI to be running, but MPI_Finalize has been called");
  }

  void check_thread() const {
    if (thread_level_ >= MPI_THREAD_SERIALIZED) return;
    int is_main = 0;
    detail::check_mpi("MPI_Is_thread_main", MPI_Is_thread_main(&is_main));
    detail::require(is_main != 0,
                    "Mpi is used on another thread than the one that started MPI, but for that "
                    "MPI_Init_thread must grant at least MPI_THREAD_SERIALIZED");
  }

  void broadcast(void* data, int count, MPI_Datatype type, int source) const {
    detail::check_mpi("MPI_Bcast", MPI_Bcast(data, count, type, source, communicator_));
  }

  /// Every exchange begins with this one, so ranks that are out of step meet here rather than hang. `call` is
  /// the length of a sum, end_of_tasks, or less for a broadcast. Returns the lowest rank that failed, or
  /// ranks().
  [[nodiscard]] int meet(std::int64_t call, bool failed) const {
    check_running();
    check_thread();
    std::array<std::int64_t, 3> least{failed ? rank_ : ranks_, call, -call};
    detail::check_mpi("MPI_Allreduce",
                      MPI_Allreduce(MPI_IN_PLACE, least.data(), 3, MPI_INT64_T, MPI_MIN, communicator_));
    if (least[1] != -least[2]) {
      throw std::runtime_error(
          "the ranks differ in the calls that they make, or in the sizes of their arrays, but they share one "
          "problem, so all must be given the same");
    }
    return static_cast<int>(least[0]);
  }

  void throw_everywhere(Failure& failure) const {
    const int source = meet(end_of_tasks, failure.happened);
    if (source == ranks_) return;
    int length = static_cast<int>(failure.message.size());
    broadcast(&failure.bad_input, 1, MPI_INT, source);
    broadcast(&length, 1, MPI_INT, source);
    failure.message.resize(length);
    broadcast(failure.message.data(), length, MPI_CHAR, source);
    if (failure.bad_input != 0) throw std::invalid_argument(failure.message);
    throw std::runtime_error(failure.message);
  }

  MPI_Comm communicator_;
  Local local_;
  int thread_level_ = MPI_THREAD_SINGLE;
  int rank_ = 0;
  int ranks_ = 1;
};

}  // namespace bosekin
