/// The lines, comments, quotes and lists of a config file.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "bosekin/core/number.hpp"
#include "bosekin/io/text/escape.hpp"
#include "bosekin/io/text/text_input.hpp"

namespace bosekin::detail {

inline constexpr std::size_t max_config_bytes = std::size_t{4} << 20;
inline constexpr std::string_view config_spaces = " \t\v\f";

inline void require_config_size(std::size_t bytes, const TextSource& source) {
  if (bytes <= max_config_bytes) return;
  source.refuse("it has ", bytes, " bytes, but a config file may have at most ", max_config_bytes);
}

/// One setting, which may have taken several lines.
struct ConfigLine {
  std::string name;
  std::string value;
  std::size_t number = 0;

  [[nodiscard]] bool in_open_list() const { return value.starts_with('[') && !value.ends_with(']'); }
};

/// A comment starts with # or ; at the start of a word, outside quotes. An apostrophe within a word opens
/// none.
[[nodiscard]] inline std::string_view without_comment(std::string_view line) {
  char quote = '\0';
  for (std::size_t k = 0; k < line.size(); ++k) {
    const char c = line[k];
    const auto follows = [&](std::string_view marks) {
      return k == 0 || marks.find(line[k - 1]) != marks.npos;
    };
    if (quote != '\0') {
      const bool escaped = follows("\\") && line.find(quote, k + 1) != line.npos;
      if (c == quote && !escaped) quote = '\0';
    } else if ((c == '#' || c == ';') && follows(" \t")) {
      line = line.substr(0, k);
    } else if ((c == '"' || c == '\'') && follows(" \t=:,[")) {
      quote = c;
    }
  }
  return trimmed(line, config_spaces);
}

/// A list in brackets goes on to its ], and any value goes on in indented lines that set nothing.
[[nodiscard]] inline std::vector<ConfigLine> config_lines(std::string bytes, const TextSource& source) {
  std::vector<ConfigLine> lines;
  for_each_line(decode_text(std::move(bytes), source), [&](const TextLine& line) {
    const std::string_view text = without_comment(line.text);
    if (text.empty()) return;
    const std::size_t sign = text.find_first_of("=:");
    const bool indented = text.data() != line.text.data();
    const bool is_section = text.starts_with('[');
    if (!lines.empty() && (lines.back().in_open_list() || (indented && sign == text.npos && !is_section))) {
      lines.back().value.append(lines.back().value.empty() ? "" : " ").append(text);
    } else if (is_section) {
      if (const std::string section = lower_case(text); section == "[default]" || section == "[bosekin]")
        return;
      source.refuse_line(line.number, excerpt(text), " is a section, but there must be none, or [bosekin]");
    } else {
      if (sign == text.npos)
        source.refuse_line(line.number, excerpt(text), " must have the form name = value");
      std::string name = lower_case(trimmed(text.substr(0, sign), config_spaces));
      std::replace(name.begin(), name.end(), '_', '-');
      lines.push_back(
          {std::move(name), std::string(trimmed(text.substr(sign + 1), config_spaces)), line.number});
    }
  });
  return lines;
}

/// Removes the quoted text that starts `text`, and returns it. A backslash stands for itself, except before
/// the quote.
[[nodiscard]] inline std::string take_quoted(std::string_view& text) {
  const char quote = text[0];
  std::string value;
  std::size_t k = 1;
  for (; k < text.size() && text[k] != quote; ++k) {
    if (text[k] == '\\' && k + 1 < text.size() && text[k + 1] == quote) ++k;
    value += text[k];
  }
  text.remove_prefix(std::min(k + 1, text.size()));
  return value;
}

/// The entries of a value, which commas separate, or else spaces. One that holds a # is never split.
[[nodiscard]] inline std::vector<std::string> config_values(const ConfigLine& line,
                                                            const TextSource& source) {
  std::string_view text = line.value;
  const bool bracketed = text.starts_with('[');
  if (text.find('#') != text.npos || (!bracketed && text.find_first_of(", ") == text.npos))
    return {std::string(is_quoted(text) ? text.substr(1, text.size() - 2) : text)};
  if (bracketed) text = trimmed(text.substr(1, text.size() - 2), config_spaces);
  const std::string_view separators = bracketed || text.find(',') != text.npos ? "," : config_spaces;
  std::vector<std::string> values;
  while (!text.empty()) {
    const bool quoted = text[0] == '"' || text[0] == '\'' || text[0] == '`';
    if (quoted) values.push_back(take_quoted(text));
    const std::size_t end = std::min(text.find_first_of(separators), text.size());
    const std::string_view bare = trimmed(text.substr(0, end), config_spaces);
    if (quoted && !bare.empty())
      source.refuse_line(line.number, "in ", line.name, ", ", excerpt(bare), " follows a closing quote");
    if (!quoted) values.emplace_back(bare);
    text = trimmed(text.substr(std::min(end + 1, text.size())), config_spaces);
  }
  return values;
}

}  // namespace bosekin::detail
