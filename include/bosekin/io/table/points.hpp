/// From the rows of a table to its points.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "bosekin/io/table/columns.hpp"
#include "bosekin/io/table/fields.hpp"
#include "bosekin/io/table/header.hpp"
#include "bosekin/io/table/lines.hpp"
#include "bosekin/io/table/number.hpp"
#include "bosekin/io/text/escape.hpp"
#include "bosekin/io/text/text_input.hpp"

namespace bosekin::detail {

/// Bounds that keep the squares and products of interpolation far from overflow.
inline constexpr double max_table_momentum = 1e30;
inline constexpr double max_table_f = 1e100;

struct TablePoint {
  double x = 0;
  double y = 0;
  double f = 0;  ///< NaN where the table gives none
  std::size_t line = 0;
};

/// Reads the lines from the first row on. It keeps views of them.
class RowReader {
 public:
  RowReader(std::span<const TextLine> lines, TableFormat format, TextSource source)
      : lines_(lines.subspan(format.first_row)), format_(std::move(format)), source_(std::move(source)) {}

  /// Of several pairs of coordinates, the grid is in the one that takes the fewest values; the others follow
  /// from it. A column that may or may not be an angle is none if each p occurs once.
  [[nodiscard]] Reading choose_reading() {
    const std::vector<Reading>& readings = format_.layout.readings;
    if (readings.size() == 1) return readings[0];
    const Reading* best = &readings[0];
    double fewest = std::numeric_limits<double>::infinity();
    for (const Reading& reading : readings) {
      const double xs = distinct_values(reading.x);
      if (!reading.y.exists())
        return xs == static_cast<double>(rows_) || std::isinf(fewest) ? reading : *best;
      const double ys = distinct_values(reading.y);
      const bool other_unit = std::max(reading.x.rank, reading.y.rank) == Column::Rank::other_unit;
      if (xs < 2 || ys < 2 || xs * ys >= fewest || (other_unit && std::isfinite(fewest))) continue;
      fewest = xs * ys;
      best = &reading;
    }
    return *best;
  }

  [[nodiscard]] std::vector<TablePoint> points(const Reading& reading) {
    std::vector<TablePoint> points;
    const auto add = [&](std::string_view x, std::string_view y, std::string_view f, std::size_t line) {
      require_room(points.size(), source_);
      const bool may_lack_f = reading.y.exists() || reading.x.quantity == Quantity::omega;
      points.push_back({number_in(x, reading.x.quantity, line),
                        reading.y.exists() ? number_in(y, reading.y.quantity, line) : 0,
                        may_lack_f && is_missing(f) ? std::nan("") : number_in(f, Quantity::f, line), line});
    };
    const std::size_t last = format_.layout.count - 1;
    const bool last_is_read =
        reading.x.position == last || reading.y.position == last || reading.f.position == last;
    const bool x_at_side = reading.x.position == 0;
    for_each_row([&](const TextLine& line) {
      if (format_.top.empty()) add(field(reading.x), field(reading.y), field(reading.f), line.number);
      for (std::size_t k = 0; k < format_.top.size(); ++k) {
        const std::string_view side = fields_[0], top = format_.top[k];
        add(x_at_side ? side : top, x_at_side ? top : side, fields_[k + 1], line.number);
      }
      if (last_is_read && fields_.size() == format_.width()) check_last_field(line);
    });
    if (points.empty())
      source_.refuse_line(format_.names.number, "no rows of numbers follow the column names");
    marks_.check(source_);
    return points;
  }

  /// These two hold once the points are read.
  [[nodiscard]] std::size_t rows() const { return rows_; }
  [[nodiscard]] bool comma_is_decimal() const { return marks_.comma_is_decimal(); }

 private:
  /// Calls visit(line) with fields_ set.
  template <class Visitor>
  void for_each_row(Visitor visit) {
    rows_ = 0;
    for (const TextLine& line : lines_) {
      if (repeats_names(line) || comment_text(line.text)) continue;
      split_row(line);
      ++rows_;
      visit(line);
    }
  }

  [[nodiscard]] std::string_view field(const Column& column) const {
    return fields_[column.position + (format_.row_names ? 1 : 0)];
  }

  [[nodiscard]] std::string names_text() const {
    return format_.names.number == 0 ? "--initial-columns" : join("line ", format_.names.number);
  }

  /// Joined files name their columns again. Names in another order would change the meaning of the rows.
  [[nodiscard]] bool repeats_names(const TextLine& line) const {
    const auto layouts = column_layouts(line.text);
    if (std::find(layouts.begin(), layouts.end(), format_.layout) != layouts.end()) return true;
    for (const ColumnLayout& layout : layouts) {
      const bool is_remark = format_.layout.is_sure() && !layout.is_sure() && comment_text(line.text);
      if (layout.count != format_.layout.count || is_remark) continue;
      source_.refuse_line(line.number, "this names the columns differently from ", names_text(),
                          "; a file must hold one table");
    }
    return false;
  }

  void split_row(const TextLine& line) {
    const auto split = [&](char separator) { return format_.split(line.text, separator, fields_); };
    // Tabs and spaces may be mixed.
    const char separator = format_.separator;
    if (split(separator) || (is_space(separator) && split(separator == ' ' ? '\t' : ' '))) return;
    split(separator);
    const std::size_t found = filled_count(fields_);
    source_.refuse_line(line.number, excerpt(line.text), " has ", found, found == 1 ? " field" : " fields",
                        ", but ", names_text(), " names ", format_.width(), " columns",
                        line.ended ? "" : "; the file may be truncated");
  }

  /// Infinite if one of them is no number.
  [[nodiscard]] double distinct_values(const Column& column) {
    std::vector<double> values;
    for_each_row([&](const TextLine& /*line*/) {
      if (const auto value = parse_number(field(column))) values.push_back(*value);
    });
    if (values.size() < rows_) return std::numeric_limits<double>::infinity();
    std::sort(values.begin(), values.end());
    return static_cast<double>(std::unique(values.begin(), values.end()) - values.begin());
  }

  [[nodiscard]] double number_in(std::string_view text, Quantity quantity, std::size_t line) {
    using enum Quantity;
    const auto value = parse_number(text);
    if (!value)
      source_.refuse_line(line, name_of(quantity), " = ", excerpt(text), ", but it must be a finite number");
    const double high = is_momentum(quantity) ? max_table_momentum
                        : quantity == f       ? max_table_f
                        : quantity == theta   ? 180
                                              : 1;
    const double low = quantity == f || quantity == pz || quantity == costheta ? -high : 0;
    // A cosine that was computed may pass 1 by round-off.
    if (*value < low * (1 + 1e-12) || *value > high * (1 + 1e-12)) {
      source_.refuse_line(line, name_of(quantity), " = ", *value, ", but it must be from ", low, " to ",
                          high);
    }
    marks_.add(text, line);
    return std::clamp(*value, low, high);
  }

  void check_last_field(const TextLine& line) {
    const std::string_view text = fields_.back();
    if (!line.ended && line.text.ends_with(text) && last_column_.looks_cut(text)) {
      source_.refuse_line(line.number, "the file seems truncated inside the number ", excerpt(text),
                          "; if that is complete, end the line");
    }
    last_column_.add(text);
  }

  std::span<const TextLine> lines_;
  TableFormat format_;
  TextSource source_;
  DecimalMarks marks_;
  LastColumn last_column_;
  Fields fields_;
  std::size_t rows_ = 0;
};

}  // namespace bosekin::detail
