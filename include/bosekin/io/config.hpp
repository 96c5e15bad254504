/// Config files: `name = value` lines, in TOML or INI. docs/formats.md lists the forms.
#pragma once

#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "bosekin/core/check.hpp"
#include "bosekin/io/text/config_syntax.hpp"
#include "bosekin/io/text/escape.hpp"
#include "bosekin/io/text/text_input.hpp"

namespace bosekin {

/// What a config file may hold. Names are in lower case, with - between words.
struct ConfigSettings {
  std::vector<std::string> names = {};  ///< of the options that take one value
  std::vector<std::string> lists = {};  ///< of those that take several, whether or not they are among `names`
  std::string file = {};                ///< for parse_config's errors: the path that the text came from
};

/// Each option's value as written, without its quotes. The entries of a list are joined by commas.
using Config = std::map<std::string, std::string, std::less<>>;

/// Reads the contents of a config file. A line that is not understood, an unknown name and a name given twice
/// throw std::invalid_argument, with the line and the cause.
[[nodiscard]] inline Config parse_config(std::string_view text, const ConfigSettings& settings) {
  const auto source = detail::TextSource::of(settings.file, "the config file");
  detail::require_config_size(text.size(), source);
  detail::LineMeter().add(text, source);
  Config config;
  for (const detail::ConfigLine& line : detail::config_lines(std::string(text), source)) {
    const auto expect = [&](bool valid, const auto&... parts) {
      if (!valid) source.refuse_line(line.number, parts...);
    };
    const auto among = [&](const std::vector<std::string>& names) {
      return std::find(names.begin(), names.end(), line.name) != names.end();
    };
    expect(among(settings.names) || among(settings.lists), detail::excerpt(line.name),
           " is not an option; --help lists them");
    expect(!line.value.empty(), line.name, " has no value");
    expect(!line.in_open_list(), "the list of ", line.name, " must end with ]");
    const std::vector<std::string> values = detail::config_values(line, source);
    expect(among(settings.lists) || values.size() == 1, line.name, " has ", values.size(),
           " values, but it must have 1; put a value with spaces or commas in quotes");
    const auto [entry, is_new] = config.emplace(line.name, "");
    expect(is_new, line.name, " is set twice, but must be set once");
    for (std::size_t k = 0; k < values.size(); ++k) entry->second.append(k > 0 ? "," : "").append(values[k]);
  }
  return config;
}

/// The same for a file or a pipe.
[[nodiscard]] inline Config read_config(const std::filesystem::path& path, ConfigSettings settings) {
  settings.file = path.string();
  const detail::TextSource source{detail::path_text(path)};
  if (const auto status = detail::status_of(path); status && S_ISREG(status->st_mode))
    detail::require_config_size(status->st_size, source);
  return parse_config(detail::read_within_limits(path, source), settings);
}

}  // namespace bosekin
