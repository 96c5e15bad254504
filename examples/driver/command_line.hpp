/// The command line and the config file.
#pragma once

#include <optional>
#include <string>

#include "common.hpp"
#include "machine.hpp"

namespace driver {

/// The options that say where and how to run, and change no number.
struct Request {
  Given settings;  ///< all the other options
  std::string output, snapshots, checkpoint, resume, config;
  bool force = false;
  bool quiet = false;
  bool continues_snapshots = false;  ///< whether the folder is that of the run being resumed
  std::optional<int> threads;
  std::optional<double> checkpoint_every;  ///< in seconds
  std::string answer;                      ///< to --help or --version, which ask for no run
};

/// Every rank calls it. Their command lines may differ only in --threads, and the first reads the config file
/// for all.
[[nodiscard]] Request read_command_line(int argc, const char* const* argv, const Machine& machine);

}  // namespace driver
