/// One run of the command, from its options to its last line.
#pragma once

#include <optional>

#include "outputs.hpp"
#include "progress.hpp"
#include "schedule.hpp"
#include "solvers.hpp"

namespace driver {

class Run {
 public:
  /// Reads and checks all input, and builds the solver. Whatever it throws is bad input.
  explicit Run(Request request);

  /// Does the work. Whatever it throws is a failure on the way.
  void finish();

 private:
  [[nodiscard]] bk::RunPlan read_plan();
  [[nodiscard]] bool saves() const { return !request_.checkpoint.empty(); }
  void take_own_settings(const bk::Checkpoint& checkpoint);
  void save_if_due();
  void record_row(Progress& progress);
  void warn(Progress& progress);
  void save();

  Request request_;
  Machine machine_;
  std::optional<Outputs> outputs_;
  std::optional<bk::Run> run_;
  std::optional<Schedule> schedule_;
  std::size_t warned_ = 0;  ///< the doubts that have been shown
};

}  // namespace driver
