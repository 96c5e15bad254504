/// The command line.
#pragma once

#include "request.hpp"

namespace driver {

/// Every rank calls it. Their command lines may differ only in --threads.
[[nodiscard]] Request read_command_line(int argc, const char* const* argv, const Machine& machine);

}  // namespace driver
