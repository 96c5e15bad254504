/// The lines above a table's numbers: which of them names the columns, and how the rows are laid out.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "bosekin/io/table/columns.hpp"
#include "bosekin/io/table/fields.hpp"
#include "bosekin/io/table/number.hpp"
#include "bosekin/io/table/units.hpp"
#include "bosekin/io/text/escape.hpp"
#include "bosekin/io/text/text_input.hpp"

namespace bosekin::detail {

inline constexpr std::string_view column_rule =
    "the columns omega pz f, pperp pz f, p costheta f, p f or omega f, with momenta in units of Q";

struct TableFormat {
  ColumnLayout layout;
  char separator = ' ';
  TextLine names = {};        ///< its number is 0 if the caller gave the names
  std::size_t first_row = 0;  ///< among the lines
  bool row_names = false;     ///< whether each row starts with a field that has no name
  Fields top = {};            ///< for a matrix, the values of its second coordinate

  [[nodiscard]] std::size_t width() const {
    return top.empty() ? layout.count + (row_names ? 1 : 0) : top.size() + 1;
  }

  /// Whether the row has a field for each column, and beyond them only empty ones.
  [[nodiscard]] bool split(std::string_view row, char by, Fields& fields) const {
    split_fields(row, by, fields);
    return fields.size() >= width() && filled_count(fields) <= width();
  }

  /// Sets the first separator that gives the row its columns, with numbers where they are needed.
  [[nodiscard]] bool suit(std::string_view row) {
    Fields fields;
    const auto field = [&](const Column& column) { return fields[column.position + (row_names ? 1 : 0)]; };
    const auto has_numbers = [&](const Reading& reading) {
      return is_number(field(reading.x)) && (!reading.y.exists() || is_number(field(reading.y))) &&
             (is_number(field(reading.f)) || is_missing(field(reading.f)));
    };
    for (const char by : field_separators) {
      if (!split(row, by, fields)) continue;
      if (top.empty() ? std::none_of(layout.readings.begin(), layout.readings.end(), has_numbers)
                      : !is_number(fields[0]))
        continue;
      separator = by;
      return true;
    }
    return false;
  }
};

/// A line, split by the separator that finds the most numbers in it.
struct LikeliestSplit {
  explicit LikeliestSplit(std::string_view line) {
    Fields trial;
    for (const char by : field_separators) {
      split_fields(line, by, trial);
      trial.resize(filled_count(trial));
      const auto count = static_cast<std::size_t>(std::count_if(trial.begin(), trial.end(), is_number));
      if (count <= numbers) continue;
      fields = trial;
      numbers = count;
      separator = by;
    }
  }

  [[nodiscard]] bool is_all_numbers() const { return numbers >= 2 && numbers == fields.size(); }

  Fields fields;
  std::size_t numbers = 0;
  char separator = ' ';
};

/// Finds the format of a table, or refuses it.
class HeaderSearch {
 public:
  HeaderSearch(std::span<const TextLine> lines, const std::vector<std::string>& columns, TextSource source)
      : lines_(lines), source_(std::move(source)) {
    if (columns.empty()) return;
    given_ = layout_of(columns);
    if (given_) return;
    std::string list;
    for (const std::string& name : columns) list.append(list.empty() ? "" : ",").append(name);
    source_.refuse("--initial-columns is ", excerpt(list), ", but it must include ", column_rule);
  }

  [[nodiscard]] TableFormat find() && {
    for (std::size_t k = 0; k < lines_.size(); ++k) {
      if (auto format = matrix_at(k)) return *format;
      if (!column_layouts(lines_[k].text).empty()) {
        named_.push_back(k);
      } else if (!comment_text(lines_[k].text) && (given_ || !named_.empty())) {
        const LikeliestSplit row(lines_[k].text);
        if (!named_.empty() && row.numbers >= 2) return checked(under_names(k, row.separator));
        if (named_.empty() && row.numbers > 0 && 2 * row.numbers >= row.fields.size())
          return format_for({*given_}, {}, k).value_or(TableFormat{*given_, row.separator, {}, k});
      }
    }
    refuse();
  }

 private:
  /// Of lines that could be the names, only so many are tried, since a trial may read every row.
  static constexpr std::size_t most_rivals = 20;

  /// The side and the top of a matrix are named in its corner, as in pperp\pz, or else by the caller.
  [[nodiscard]] std::optional<TableFormat> matrix_at(std::size_t k) const {
    const auto comment = comment_text(lines_[k].text);
    const LikeliestSplit head(comment.value_or(lines_[k].text));
    if (head.numbers < 2 || k + 1 == lines_.size() || (comment && !named_.empty())) return std::nullopt;
    const auto first = head.fields.end() - static_cast<std::ptrdiff_t>(head.numbers);
    if (!std::all_of(first, head.fields.end(), is_number)) return std::nullopt;
    std::string corner;
    for (auto field = head.fields.begin(); field != first; ++field) corner += *field;
    std::optional<ColumnLayout> layout;
    const auto consider = [&](const std::optional<ColumnLayout>& names) {
      const bool two_axes = names && names->count == 3 && names->readings[0].y.exists();
      if (two_axes && names->readings[0].f.position == 2 && !layout) layout = names;
    };
    constexpr std::size_t longest_corner = 80;
    for (std::size_t at = 0; at < std::min(corner.size(), longest_corner); ++at) {
      if (corner[at] == '\\' || corner[at] == '/')
        consider(layout_of({corner.substr(0, at), corner.substr(at + 1), "f"}));
    }
    // pandas leaves only the name of the side there, and numbers the columns of a table that has no names.
    if (!comment && (head.numbers != 3 || first[0] != "0" || first[1] != "1" || first[2] != "2")) {
      if (column_named(corner, 0).quantity == Quantity::pperp) consider(layout_of({corner, "pz", "f"}));
      if (named_.empty() && (first != head.fields.begin() || head.numbers > 3)) consider(given_);
    }
    if (!layout) return std::nullopt;
    layout->readings.resize(1);
    TableFormat format{*layout, head.separator, lines_[k], k + 1, false, Fields(first, head.fields.end())};
    // A title such as "pperp 64 32" stands above a line of names, and a comment must fit the row below it.
    for (; column_layouts(lines_[format.first_row].text).empty(); ++format.first_row) {
      const std::string_view row = lines_[format.first_row].text;
      if (!comment && comment_text(row) && format.first_row + 1 < lines_.size()) continue;
      if (!format.suit(row) && (comment || layout == given_ || !is_row(lines_[format.first_row]))) break;
      require_as_given(format);
      return format;
    }
    return std::nullopt;
  }

  /// R and pandas put a name before each row: a text in quotes, or a rising count. That could also be p
  /// itself, so in a table of one coordinate the next column must rise.
  [[nodiscard]] bool rows_are_named(const TableFormat& format) const {
    const std::string_view first = trimmed(lines_[format.first_row].text);
    if (first.starts_with('"') && !first.ends_with('"')) return true;
    const Reading& reading = format.layout.readings[0];
    std::optional<std::pair<double, double>> last;
    Fields fields;
    for (const TextLine& line : lines_.subspan(format.first_row)) {
      if (comment_text(line.text) || !format.split(line.text, format.separator, fields)) continue;
      const auto count = parse_number(fields[0]), x = parse_number(fields[reading.x.position + 1]);
      if (!count || !x || *count != std::floor(*count) || (last && *count <= last->first)) return false;
      if (last && !reading.y.exists() && *x <= last->second) return false;
      last = {*count, *x};
    }
    return true;
  }

  [[nodiscard]] std::optional<TableFormat> format_for(const std::vector<ColumnLayout>& layouts,
                                                      const TextLine& names, std::size_t row) const {
    for (const bool row_names : {false, true}) {
      for (const ColumnLayout& layout : layouts) {
        TableFormat format{layout, ' ', names, row, row_names};
        if (!format.suit(lines_[row].text)) continue;
        return !row_names || rows_are_named(format) ? std::optional(format) : std::nullopt;
      }
    }
    return std::nullopt;
  }

  /// Of the lines whose names suit the row: the one just above it, or else the one reading that they share.
  /// Sure names go before doubtful ones, unless those stand lower and are no comment.
  [[nodiscard]] TableFormat under_names(std::size_t row, char likeliest_separator) const {
    std::optional<TableFormat> chosen;
    const auto is_firm = [](const TableFormat& format) {
      return format.layout.is_sure() || !comment_text(format.names.text);
    };
    for (std::size_t k = named_.size(); k-- > 0 && named_.size() - k <= most_rivals;) {
      const TextLine& names = lines_[named_[k]];
      const auto format = format_for(column_layouts(names.text), names, row);
      if (!format) continue;
      if (!chosen || (!is_firm(*chosen) && format->layout.is_sure())) {
        chosen = format;
      } else if (chosen->names.number != lines_[row - 1].number && format->layout != chosen->layout &&
                 (format->layout.is_sure() || !is_firm(*chosen))) {
        source_.refuse_line(names.number, "this and line ", chosen->names.number,
                            " name the columns differently; remove one of them");
      }
    }
    // If nothing suits, reading the row will say what is wrong with it.
    const TextLine& last = lines_[named_.back()];
    return chosen.value_or(TableFormat{column_layouts(last.text).front(), likeliest_separator, last, row});
  }

  [[nodiscard]] TableFormat checked(const TableFormat& format) const {
    require_as_given(format);
    refuse_strays(format.names.number, format.first_row, format.layout.count);
    for (std::size_t k = named_.front(); k-- > 0;) {
      if (!is_row(lines_[k])) continue;
      if (!TableFormat(format).suit(lines_[k].text)) break;
      source_.refuse_line(lines_[k].number, "this row stands above the column names on line ",
                          format.names.number, "; move it below them, or start it with #");
    }
    return format;
  }

  void require_as_given(const TableFormat& format) const {
    const auto same = [](const Column& a, const Column& b) {
      return a.quantity == b.quantity && a.position == b.position;
    };
    const Reading& own = format.layout.readings[0];
    const Reading& asked = given_ ? given_->readings[0] : own;
    if (same(own.x, asked.x) && same(own.y, asked.y) && same(own.f, asked.f)) return;
    source_.refuse_line(format.names.number, excerpt(format.names.text),
                        " names the columns differently from --initial-columns; remove one of them");
  }

  [[nodiscard]] static bool is_row(const TextLine& line) {
    return !comment_text(line.text) && LikeliestSplit(line.text).is_all_numbers();
  }

  /// Between the names and the first row, a line that is no comment may be a damaged row.
  void refuse_strays(std::size_t names_number, std::size_t first_row, std::size_t columns) const {
    for (const TextLine& line : lines_.first(first_row)) {
      if (line.number <= names_number || comment_text(line.text) || !column_layouts(line.text).empty() ||
          !units_in(line.text, columns).empty())
        continue;
      source_.refuse_line(line.number, excerpt(line.text),
                          " follows the column names, but is not a row of finite numbers; if it is a remark, "
                          "start it with #");
    }
  }

  /// For a text that ended before its first row.
  [[noreturn]] void refuse() const {
    if (!named_.empty()) {
      refuse_strays(lines_[named_.back()].number, lines_.size(), 0);
      source_.refuse_line(lines_[named_.back()].number, "no rows of numbers follow the column names");
    }
    const std::string rule = join("a line above the numbers, or --initial-columns, must name ", column_rule);
    const auto row = std::find_if(lines_.begin(), lines_.end(), is_row);
    if (row == lines_.end()) source_.refuse("it holds no table; ", rule);
    if (row == lines_.begin()) source_.refuse_line(row->number, "the columns have no names; ", rule);
    source_.refuse_line(row[-1].number, excerpt(row[-1].text), " lacks the names needed; ", rule);
  }

  std::span<const TextLine> lines_;
  TextSource source_;
  std::optional<ColumnLayout> given_;
  std::vector<std::size_t> named_;  ///< the lines that could be the column names
};

}  // namespace bosekin::detail
