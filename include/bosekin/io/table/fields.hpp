/// Cutting a line of a table into its comment and its fields.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

#include "bosekin/io/text/text_input.hpp"

namespace bosekin::detail {

using Fields = std::vector<std::string_view>;

/// In the order in which they are tried. A space stands for any run of spaces and tabs.
inline constexpr std::array<char, 4> field_separators{';', '\t', ' ', ','};

/// What a spreadsheet may put around the text of a line.
inline constexpr std::string_view line_padding = " \t\f,;\"";

[[nodiscard]] inline bool is_space(char c) { return c == ' ' || c == '\t'; }

/// Whether a line is empty, a row of empty cells, or a rule such as -----.
[[nodiscard]] inline bool is_blank_line(std::string_view line) {
  return trimmed(line, line_padding).empty() ||
         (trimmed(line, " \t,;-=").empty() &&
          (line.find("---") != line.npos || line.find("===") != line.npos));
}

/// What follows the mark of a comment line. A spreadsheet's #N/A is a damaged number, not a comment.
[[nodiscard]] inline std::optional<std::string_view> comment_text(std::string_view line) {
  line.remove_prefix(std::min(line.find_first_not_of(" \t\""), line.size()));
  for (const std::string_view error : {"#N/A", "#NAME?", "#NULL!", "#NUM!", "#DIV/0!", "#REF!", "#VALUE!"}) {
    if (line.starts_with(error)) return std::nullopt;
  }
  const std::size_t marks = std::min(line.find_first_not_of("#%!"), line.size());
  if (marks == 0) return std::nullopt;
  return line.substr(marks);
}

/// The end of the field that starts at `first`. Quotes and brackets, as in f(omega, pz), hold it together.
[[nodiscard]] inline std::size_t field_end(std::string_view line, std::size_t first, char separator) {
  char closer = '\0';
  for (std::size_t k = first; k < line.size(); ++k) {
    const char c = line[k];
    if (closer != '\0') {
      if (c == closer) closer = '\0';
    } else if (separator == ' ' ? is_space(c) : c == separator) {
      return k;
    } else if (c == '"' || c == '(' || c == '[') {
      closer = c == '"' ? '"' : c == '(' ? ')' : ']';
    }
  }
  return line.size();
}

[[nodiscard]] inline std::string_view unquoted(std::string_view field) {
  return is_quoted(field) ? trimmed(field.substr(1, field.size() - 2)) : field;
}

/// A spreadsheet that took a whole line for one cell saves it in quotes.
[[nodiscard]] inline std::string_view unquoted_line(std::string_view line) {
  return line.starts_with('"') && line.find('"', 1) == line.size() - 1 ? unquoted(line) : line;
}

/// Splits a line, up to a closing `# remark`, into fields without their padding and quotes.
inline void split_fields(std::string_view line, char separator, Fields& fields) {
  fields.clear();
  for (std::size_t first = 0; first <= line.size();) {
    const std::size_t end = field_end(line, first, separator);
    std::string_view field = trimmed(line.substr(first, end - first));
    if (separator == ' ' && field.starts_with('#')) return;
    const std::size_t remark = field.starts_with('"') ? field.npos : field.find(" # ");
    if (separator != ' ' || !field.empty()) fields.push_back(unquoted(trimmed(field.substr(0, remark))));
    if (remark != field.npos) return;
    first = end + 1;
  }
}

/// The number of fields, but for empty ones at the end.
[[nodiscard]] inline std::size_t filled_count(const Fields& fields) {
  std::size_t count = fields.size();
  while (count > 0 && fields[count - 1].empty()) --count;
  return count;
}

}  // namespace bosekin::detail
