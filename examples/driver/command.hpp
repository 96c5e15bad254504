/// The whole command but for the parsing of its words, which the Python package's command does in Python.
#pragma once

#include <functional>

#include "request.hpp"

namespace driver {

using RequestReader = std::function<Request(const Machine&)>;

/// Takes over the process's signals and streams, and returns its exit code.
[[nodiscard]] int run_command(const RequestReader& read);

}  // namespace driver
