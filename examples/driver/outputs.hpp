/// The files that a run writes. Only the first rank has them.
#pragma once

#include <optional>
#include <span>

#include "bosekin/io/table_writer.hpp"
#include "bosekin/run/run.hpp"
#include "relay.hpp"
#include "request.hpp"

namespace driver {

/// The lines that open a snapshot, from those that open its table.
[[nodiscard]] Lines snapshot_head(Lines head, const bk::Snapshot& snapshot);

class Outputs {
 public:
  /// Checks that every file could be written, and changes nothing.
  Outputs(Request request, const bk::RunPlan& plan);

  /// Creates the table and the folder of snapshots. `head` starts the table and each snapshot.
  void open(Lines head, const std::vector<std::string>& columns);
  void write_row(std::span<const double> row);
  void write_snapshot(std::size_t number, const bk::Snapshot& snapshot) const;
  void close(const Lines& report);

 private:
  void check_distinct(const bk::RunPlan& plan) const;
  void check_snapshots(const bk::RunPlan& plan) const;
  [[nodiscard]] std::filesystem::path snapshot_path(std::size_t number) const;
  [[nodiscard]] bool may_replace_snapshot(std::size_t number) const;

  Request request_;
  std::size_t rows_;
  std::size_t rows_done_;  ///< > 0 on a resumed run
  Lines head_;
  Relay relay_;
  std::optional<bk::TableWriter> table_;
};

}  // namespace driver
