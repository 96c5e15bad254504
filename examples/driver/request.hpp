/// The command's options, however they were parsed, and the config file.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common.hpp"
#include "machine.hpp"

namespace driver {

/// The first and the last lines of --help.
inline constexpr const char* about =
    "Solves the Boltzmann equation for scalar particles with 2 <-> 2 scattering and a condensate.\n"
    "With no options, it runs the expanding case of arXiv:1506.05580.\n"
    "Q is the unit of momentum. Defaults are in [brackets]; S is the scale of the start, in Q,\n"
    "which is sqrt(2 / alpha) for the Gaussian with beta >= 0.\n";
inline constexpr const char* exit_codes =
    "Exit codes: 0 done; 2 bad input, refused before any work; 1 failed on the way.";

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

/// Those of a run, and then the command's own.
[[nodiscard]] std::vector<Option> all_options();

/// Every rank calls it, and the first reads the config file for all.
[[nodiscard]] Request read_request(Given given, const Machine& machine);

}  // namespace driver
