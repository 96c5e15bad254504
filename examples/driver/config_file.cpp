#include "config_file.hpp"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <sstream>

#include "bosekin/io/detail/text_input.hpp"
#include "values.hpp"

namespace driver {
namespace {

constexpr std::size_t max_config_bytes = 4 << 20;

std::string without_comment(std::string line) {
  char quote = 0;
  for (std::size_t k = 0; k < line.size(); ++k) {
    const char c = line[k];
    if (quote == 0 && (c == '#' || c == ';') && (k == 0 || line[k - 1] == ' ' || line[k - 1] == '\t')) {
      line.resize(k);
    } else if (c == '"' || c == '\'') {
      quote = quote == 0 ? c : c == quote ? '\0' : quote;
    }
  }
  return CLI::detail::trim(line);
}

/// The values of one setting. CLI11 gets one at a time: given a whole file, it would merge repeated names
/// and pass over lines that it cannot read.
std::vector<std::string> split_values(const std::string& text) {
  if (text.find('#') != std::string::npos) {  // which CLI11 takes for a comment even in quotes
    std::string value = text;
    return {CLI::detail::remove_quotes(value)};
  }
  std::istringstream line(join("name = ", text));
  std::vector<std::string> values = CLI::ConfigTOML().from_config(line).at(0).inputs;
  if (text.starts_with('[') && values.size() > 1 && values.back().empty()) values.pop_back();
  return values;
}

}  // namespace

Given read_config(const std::string& path, const std::vector<Option>& options) {
  const bk::detail::TextSource source{bk::detail::path_text(path)};
  std::error_code unknown;
  if (const auto bytes = std::filesystem::file_size(path, unknown); !unknown && bytes > max_config_bytes) {
    source.refuse("it has ", bytes, " bytes, but a config file may have at most ", max_config_bytes);
  }
  std::istringstream text(bk::detail::decode_text(bk::detail::read_within_limits(path, source), source));
  Given found;
  std::size_t number = 0;
  for (std::string line; std::getline(text, line);) {
    const std::size_t first = ++number;
    const auto expect = [&](bool valid, const auto&... parts) {
      if (!valid) source.refuse_line(first, parts...);
    };
    line = without_comment(line);
    if (line.empty() || line == "[default]") continue;
    expect(!line.starts_with('['), excerpt(line), " is a section, but there must be none");
    const std::size_t equals = line.find('=');
    expect(equals != std::string::npos, excerpt(line), " must have the form name = value");
    std::string name = CLI::detail::trim_copy(line.substr(0, equals));
    std::string value = CLI::detail::trim_copy(line.substr(equals + 1));
    std::replace(name.begin(), name.end(), '_', '-');
    const auto named = [&](const Option& option) { return option.name == name && name != "config"; };
    expect(std::any_of(options.begin(), options.end(), named), excerpt(name),
           " is not an option; --help lists them");
    for (; value.starts_with('[') && !value.ends_with(']'); ++number) {
      expect(static_cast<bool>(std::getline(text, line)), "the list of ", name, " must end with ]");
      value += join(" ", without_comment(line));
    }
    expect(!value.empty(), name, " has no value");
    const std::vector<std::string> values = split_values(value);
    expect(name == "times" || values.size() == 1, name, " has ", values.size(),
           " values, but it must have 1; put a value with spaces or commas in quotes");
    expect(found.emplace(name, CLI::detail::join(values, ",")).second, name,
           " is set twice, but must be set once");
  }
  return found;
}

}  // namespace driver
