/// One run, from its options to its last line.
#pragma once

#include <set>

#include "outputs.hpp"
#include "progress.hpp"

namespace driver {

class Run {
 public:
  /// Reads and checks all input, and builds the solver. Whatever it throws is bad input.
  explicit Run(Request request);

  /// Does the work. Whatever it throws is a failure on the way.
  void finish();

 private:
  void read_input();
  void read_saved_run(const bk::Checkpoint& saved);
  void advance(double t_end, Progress& progress);
  void record(const Measurement& measurement, Progress& progress);
  void save() const;
  [[nodiscard]] std::size_t rows_done() const { return rows_.size() / width_; }
  [[nodiscard]] Lines drifts() const;

  Request request_;
  Plan plan_;
  std::optional<bk::Checkpoint> saved_;
  std::optional<Outputs> outputs_;
  std::unique_ptr<Solver> solver_;
  std::optional<Measurement> first_;  ///< of the start, which is measured before any file is made
  std::size_t width_ = 1;
  std::vector<double> rows_;  ///< of the table so far, one after another
  std::set<std::string> warned_;
};

}  // namespace driver
