/// The MPI executor. bosekin.hpp leaves it out: include it, and link MPI, where you need it.
#pragma once

#include <mpi.h>

#include <exception>
#include <stdexcept>
#include <string>
#include <utility>

#include "bosekin/parallel/executor.hpp"

namespace bosekin {

/// Shares pieces among the ranks of a communicator; `Local` runs those of each rank.
/// The host initialises MPI and keeps the communicator alive. Only the calling thread talks to MPI, so
/// MPI_THREAD_FUNNELED is enough. Threads may not share it.
template <Executor Local = Serial>
class Mpi {
 public:
  explicit Mpi(MPI_Comm communicator, Local local = {})
      : communicator_(communicator), local_(std::move(local)) {
    int initialised = 0;
    MPI_Initialized(&initialised);
    detail::require(initialised != 0, "Mpi needs MPI to be running; call MPI_Init first");
    detail::require(communicator != MPI_COMM_NULL, "Mpi needs a communicator, but was given MPI_COMM_NULL");
    MPI_Comm_rank(communicator_, &rank_);
    MPI_Comm_size(communicator_, &ranks_);
  }

  [[nodiscard]] int workers() const { return local_.workers(); }
  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int ranks() const { return ranks_; }

  /// If a task throws on any rank, all ranks throw the message of the lowest such rank: as
  /// std::invalid_argument if it was one, else as std::runtime_error.
  template <std::invocable<Index, int> Task>
  void for_each(Index count, Task&& task) const {
    Failure failure;
    try {
      local_.for_each(count, task);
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
    const int count = static_cast<int>(values.size());
    const void* const mine = rank_ == 0 ? MPI_IN_PLACE : values.data();
    MPI_Reduce(mine, values.data(), count, MPI_DOUBLE, MPI_SUM, 0, communicator_);
    MPI_Bcast(values.data(), count, MPI_DOUBLE, 0, communicator_);
  }

 private:
  struct Failure {
    bool happened = false;
    int bad_input = 0;
    std::string message{};
  };

  void throw_everywhere(Failure& failure) const {
    int source = failure.happened ? rank_ : ranks_;
    MPI_Allreduce(MPI_IN_PLACE, &source, 1, MPI_INT, MPI_MIN, communicator_);
    if (source == ranks_) return;
    int length = static_cast<int>(failure.message.size());
    MPI_Bcast(&failure.bad_input, 1, MPI_INT, source, communicator_);
    MPI_Bcast(&length, 1, MPI_INT, source, communicator_);
    failure.message.resize(length);
    MPI_Bcast(failure.message.data(), length, MPI_CHAR, source, communicator_);
    if (failure.bad_input != 0) throw std::invalid_argument(failure.message);
    throw std::runtime_error(failure.message);
  }

  MPI_Comm communicator_;
  Local local_;
  int rank_ = 0;
  int ranks_ = 1;
};

}  // namespace bosekin
