/// Cutting the text of a table into lines. Each row of a nested list counts as one.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "bosekin/io/table/fields.hpp"
#include "bosekin/io/text/escape.hpp"
#include "bosekin/io/text/text_input.hpp"

namespace bosekin::detail {

/// A matrix or a list has many points on a line, and may have no more of them than another table.
inline void require_room(std::size_t points, const TextSource& source) {
  if (points < max_table_lines) return;
  source.refuse("it has more than ", max_table_lines, " points, the most a table may have");
}

/// Whether a line starts a list as Mathematica or Python writes it, and is not just a title in brackets.
[[nodiscard]] inline bool opens_list(std::string_view line) {
  line = trimmed(line, " \t,");
  if (line == "{" || line == "[" || line.starts_with("{{") || line.starts_with("[[")) return true;
  return line.starts_with('{') && line.ends_with('}') && line.find(',') != line.npos &&
         line.find_first_of(":=") == line.npos;
}

/// Adds the innermost lists from text[at] on, and returns the end of the line on which the outermost closes.
/// A row may run over several lines, whose ends become spaces; `number` follows them.
inline std::size_t add_list(std::string& text, std::size_t at, std::size_t& number,
                            std::vector<TextLine>& lines, const TextSource& source) {
  const std::string_view brackets = text[text.find_first_of("{[", at)] == '{' ? "{}" : "[]";
  std::size_t depth = 0, start = at, start_number = number;
  for (bool innermost = false;; ++at) {
    const bool at_end = at == text.size() || (text[at] == '\n' && depth == 0);
    if (at_end && depth > 0)
      source.refuse_line(start_number, "the list is never closed; the file may be truncated");
    if (at_end || brackets.find(text[at]) != brackets.npos) {
      const std::string_view between = trimmed(std::string_view(text).substr(start, at - start));
      const bool closes = !at_end && text[at] == brackets[1];
      if (closes && innermost) {
        require_room(lines.size(), source);
        if (!between.empty()) lines.push_back({between, start_number});
      } else if (!trimmed(between, " \t,;").empty() || (closes && depth == 0)) {
        source.refuse_line(number, excerpt(between.empty() ? brackets.substr(1) : between),
                           " stands outside the rows of the list");
      }
      if (at_end) return at;
      innermost = !closes;
      depth = closes ? depth - 1 : depth + 1;
      start = at + 1;
      start_number = number;
    } else if (text[at] == '\n') {
      text[at] = ' ';
      ++number;
    }
  }
}

/// The lines that are not blank, as views of `text`.
[[nodiscard]] inline std::vector<TextLine> table_lines(std::string& text, const TextSource& source) {
  std::vector<TextLine> lines;
  for (std::size_t at = 0, number = 1; at < text.size(); ++number) {
    std::size_t end = std::min(text.find('\n', at), text.size());
    const std::string_view line = unquoted_line(std::string_view(text).substr(at, end - at));
    if (text[at] != '"' && opens_list(line)) {
      end = add_list(text, at, number, lines, source);
    } else if (!is_blank_line(line)) {
      lines.push_back({line, number, end < text.size()});
    }
    at = end + 1;
  }
  return lines;
}

}  // namespace bosekin::detail
