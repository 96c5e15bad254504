/// The bytes of an input file, for a program in which one process reads for all.
#pragma once

#include <filesystem>
#include <string>

#include "bosekin/io/text/escape.hpp"
#include "bosekin/io/text/text_input.hpp"

namespace bosekin {

/// The contents of a file or a pipe, for parse_distribution or parse_config. One that cannot be read, or is
/// past the limits for tables, throws std::invalid_argument.
[[nodiscard]] inline std::string read_input(const std::filesystem::path& path) {
  return detail::read_within_limits(path, {detail::path_text(path)});
}

}  // namespace bosekin
