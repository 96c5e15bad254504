/// The lines above a table's numbers: which of them names the columns, and how the rows are separated.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "bosekin/io/table/columns.hpp"
#include "bosekin/io/table/fields.hpp"
#include "bosekin/io/table/number.hpp"
#include "bosekin/io/text/escape.hpp"
#include "bosekin/io/text/text_input.hpp"

namespace bosekin::detail {

struct TableFormat {
  ColumnLayout layout;
  char separator = ' ';
  std::size_t line = 0;  ///< of the column names
};

/// A line split by each separator, before it is known which is meant.
class TrialRow {
 public:
  explicit TrialRow(const TextLine& line) : line_(line) {
    for (std::size_t s = 0; s < fields_.size(); ++s) {
      split_fields(line.text, field_separators[s], fields_[s]);
      filled_[s] = filled_count(fields_[s]);
      numbers_[s] = std::count_if(fields_[s].begin(), fields_[s].end(), is_number);
    }
  }

  [[nodiscard]] const TextLine& line() const { return line_; }
  [[nodiscard]] bool has_numbers() const { return numbers_[likeliest()] >= 2; }
  [[nodiscard]] bool is_all_numbers() const {
    return has_numbers() && numbers_[likeliest()] == filled_[likeliest()];
  }
  [[nodiscard]] char likeliest_separator() const { return field_separators[likeliest()]; }

  /// The first separator that gives the layout's columns, with numbers where they are needed.
  [[nodiscard]] std::optional<char> separator_for(const ColumnLayout& layout) const {
    for (std::size_t s = 0; s < fields_.size(); ++s) {
      const auto holds_number = [&](const auto& column) { return is_number(fields_[s][column.second]); };
      if (layout.fits(fields_[s].size(), filled_[s]) &&
          std::all_of(layout.used.begin(), layout.used.end(), holds_number)) {
        return field_separators[s];
      }
    }
    return std::nullopt;
  }

 private:
  [[nodiscard]] static bool is_number(std::string_view field) { return parse_number(field).has_value(); }

  [[nodiscard]] std::size_t likeliest() const {
    return std::max_element(numbers_.begin(), numbers_.end()) - numbers_.begin();
  }

  TextLine line_;
  std::array<Fields, field_separators.size()> fields_;
  std::array<std::size_t, field_separators.size()> filled_{};
  std::array<std::size_t, field_separators.size()> numbers_{};
};

/// Takes the lines that are not blank, one by one, until it meets the first row.
class HeaderSearch {
 public:
  explicit HeaderSearch(TextSource source) : source_(std::move(source)) {}

  /// The format, once `line` is the first row.
  [[nodiscard]] std::optional<TableFormat> add(const TextLine& line) {
    if (!column_layouts(line.text).empty()) {
      candidates_.push_back(line);
    } else if (!comment_text(line.text)) {
      const std::size_t names_line = candidates_.empty() ? line.number : candidates_.back().number;
      const TrialRow row(line);
      if (row.has_numbers() && !candidates_.empty()) return checked(choose(row));
      if (row.is_all_numbers()) note_early_numbers(line);
      if (first_stray_.number <= names_line) first_stray_ = line;
    }
    previous_ = line;
    return std::nullopt;
  }

  /// For a text that ended before its first row.
  [[noreturn]] void refuse() const {
    if (!candidates_.empty()) {
      if (first_stray_.number > candidates_.back().number) refuse_stray();
      source_.refuse_line(candidates_.back().number, "no rows of numbers follow the column names");
    }
    constexpr std::string_view rule =
        "a line above the numbers must name the columns omega pz f, pperp pz f, or p f, with momenta in "
        "units of Q";
    if (first_numbers_.number == 0) source_.refuse("it holds no table; ", rule);
    if (above_numbers_.number == 0)
      source_.refuse_line(first_numbers_.number, "the columns have no names; ", rule);
    source_.refuse_line(above_numbers_.number, excerpt(above_numbers_.text), " lacks the names needed; ",
                        rule);
  }

 private:
  void note_early_numbers(const TextLine& line) {
    if (first_numbers_.number == 0) {
      first_numbers_ = line;
      above_numbers_ = previous_;
    }
    last_numbers_ = line;
  }

  [[nodiscard]] static std::optional<TableFormat> match(const TextLine& names, const TrialRow& row) {
    for (const ColumnLayout& layout : column_layouts(names.text)) {
      if (const auto separator = row.separator_for(layout))
        return TableFormat{layout, *separator, names.number};
    }
    return std::nullopt;
  }

  /// The line just above the row if it has the names, or else the one reading that suits the row.
  [[nodiscard]] TableFormat choose(const TrialRow& row) const {
    const TextLine& last = candidates_.back();
    std::optional<TableFormat> chosen = match(last, row);
    if (last.number != previous_.number) {
      for (const TextLine& names : candidates_) {
        const auto format = match(names, row);
        if (format && chosen && format->layout != chosen->layout) {
          source_.refuse_line(names.number, "this and line ", chosen->line,
                              " name the columns differently; remove one of them");
        }
        if (!chosen) chosen = format;
      }
    }
    // If nothing suits, reading the row will say what is wrong with it.
    return chosen.value_or(
        TableFormat{column_layouts(last.text).front(), row.likeliest_separator(), last.number});
  }

  [[nodiscard]] TableFormat checked(const TableFormat& format) const {
    for (const auto& [quantity, position] : format.layout.used) {
      if (format.layout.occurrences(quantity) == 1) continue;
      source_.refuse_line(format.line, "more than one column is named ", name_of(quantity),
                          "; rename the others");
    }
    if (first_stray_.number > format.line) refuse_stray();
    if (last_numbers_.number != 0 && TrialRow(last_numbers_).separator_for(format.layout)) {
      source_.refuse_line(last_numbers_.number, "this row stands above the column names on line ",
                          format.line, "; move it below them, or start it with #");
    }
    return format;
  }

  [[noreturn]] void refuse_stray() const {
    source_.refuse_line(first_stray_.number, excerpt(first_stray_.text),
                        " follows the column names, but is not a row of finite numbers; if it is a remark, "
                        "start it with #");
  }

  TextSource source_;
  std::vector<TextLine> candidates_;  ///< lines that could be the column names
  TextLine previous_;
  TextLine first_stray_;    ///< the first line since a candidate that is neither a comment nor a row
  TextLine first_numbers_;  ///< the first line of numbers above all candidates,
  TextLine above_numbers_;  ///< the line before it,
  TextLine last_numbers_;   ///< and the last
};

}  // namespace bosekin::detail
