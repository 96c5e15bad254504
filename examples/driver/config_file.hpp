/// The file of --config.
#pragma once

#include "common.hpp"

namespace driver {

/// Reads `name = value` lines, whose names must be among the options.
[[nodiscard]] Given read_config(const std::string& path, const std::vector<Option>& options);

}  // namespace driver
