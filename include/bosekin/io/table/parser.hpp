/// From the text of an initial table to its points.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "bosekin/io/table/columns.hpp"
#include "bosekin/io/table/fields.hpp"
#include "bosekin/io/table/header.hpp"
#include "bosekin/io/table/number.hpp"
#include "bosekin/io/table/settings.hpp"
#include "bosekin/io/text/escape.hpp"
#include "bosekin/io/text/text_input.hpp"

namespace bosekin::detail {

/// Bounds that keep the squares and products of interpolation far from overflow.
inline constexpr double max_table_momentum = 1e30;
inline constexpr double max_table_f = 1e100;

struct TablePoint {
  double x = 0;  ///< omega, pperp or p
  double pz = 0;
  double f = 0;
  std::size_t line = 0;
};

struct ParsedTable {
  Quantity coordinate = Quantity::p;  ///< what x is
  std::vector<TablePoint> points;
  TableNotes notes;
  std::optional<StatedNumber> mass;  ///< read only if x is omega
};

[[nodiscard]] inline std::size_t distinct_count(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  return std::unique(values.begin(), values.end()) - values.begin();
}

/// Takes a table's lines one by one. It keeps views of them.
class TableParser {
 public:
  explicit TableParser(const TextSource& source) : source_(source), header_(source) {}

  void add(TextLine line) {
    line.text = unquoted_line(line.text);
    if (is_blank_line(line.text)) return;
    const auto comment = comment_text(line.text);
    if (comment || !format_) {
      for (TableSetting* setting : {&condensate_, &mass_, &rows_})
        setting->add(comment.value_or(line.text), line.number);
    }
    if (!format_) {
      format_ = header_.add(line);
      if (format_) add_row(line);
    } else if (!repeats_names(line) && !comment) {
      add_row(line);
    }
  }

  [[nodiscard]] ParsedTable finish() && {
    if (!format_) header_.refuse();
    marks_.check(source_);
    const auto stated = [&](const TableSetting& setting) {
      return setting.number(marks_.comma_is_decimal(), source_);
    };
    if (const auto rows = stated(rows_); rows && rows->value != static_cast<double>(points_.size())) {
      source_.refuse_line(rows->line, "rows = ", rows->value, ", but the table has ", points_.size(),
                          "; it is truncated, or if you edited it, remove this line");
    }
    ParsedTable table;
    table.coordinate = take_coordinate();
    table.points = std::move(points_);
    if (const auto condensate = stated(condensate_)) table.notes.condensate = condensate->value;
    if (table.coordinate == Quantity::omega) table.mass = stated(mass_);
    return table;
  }

 private:
  /// Joined files name their columns again. Names in another order would change the meaning of the rows.
  [[nodiscard]] bool repeats_names(const TextLine& line) const {
    const auto layouts = column_layouts(line.text);
    if (std::find(layouts.begin(), layouts.end(), format_->layout) != layouts.end()) return true;
    for (const ColumnLayout& layout : layouts) {
      if (layout.count != format_->layout.count) continue;
      source_.refuse_line(line.number, "this names the columns differently from line ", format_->line,
                          "; a file must hold one table");
    }
    return false;
  }

  void split_row(const TextLine& line) {
    const auto split = [&](char separator) {
      split_fields(line.text, separator, fields_);
      return format_->layout.fits(fields_.size(), filled_count(fields_));
    };
    // Tabs and spaces may be mixed.
    const char separator = format_->separator;
    if (split(separator) || (is_space(separator) && split(separator == ' ' ? '\t' : ' '))) return;
    split(separator);
    const std::size_t found = filled_count(fields_);
    source_.refuse_line(line.number, excerpt(line.text), " has ", found, found == 1 ? " field" : " fields",
                        ", but line ", format_->line, " names ", format_->layout.count, " columns",
                        line.ended ? "" : "; the file may be truncated");
  }

  void add_row(const TextLine& line) {
    split_row(line);
    TablePoint point{.line = line.number};
    for (const auto& [quantity, position] : format_->layout.used) {
      const double value = number_in(fields_[position], quantity, line.number);
      if (position + 1 == fields_.size()) check_last_field(fields_[position], value, line);
      if (quantity == Quantity::f) point.f = value;
      if (quantity == Quantity::pz) point.pz = value;
      if (quantity == Quantity::omega || quantity == Quantity::p) point.x = value;
      if (quantity == Quantity::pperp) pperp_.push_back(value);
    }
    points_.push_back(point);
  }

  [[nodiscard]] double number_in(std::string_view field, Quantity quantity, std::size_t line) {
    const auto value = parse_number(field);
    if (!value)
      source_.refuse_line(line, name_of(quantity), " = ", excerpt(field), ", but it must be a finite number");
    const double high = quantity == Quantity::f ? max_table_f : max_table_momentum;
    const double low = quantity == Quantity::f || quantity == Quantity::pz ? -high : 0;
    if (*value < low || *value > high) {
      source_.refuse_line(line, name_of(quantity), " = ", *value, ", but it must be from ", low, " to ",
                          high);
    }
    marks_.add(field, line);
    return *value;
  }

  void check_last_field(std::string_view field, double value, const TextLine& line) {
    if (!line.ended && line.text.ends_with(field) && last_column_.looks_cut(field, value)) {
      source_.refuse_line(line.number, "the file seems truncated inside the number ", excerpt(field),
                          "; if that is complete, end the line");
    }
    last_column_.add(field, value);
  }

  /// Of omega and pperp, the grid is in the one that takes fewer values; the other follows from it.
  [[nodiscard]] Quantity take_coordinate() {
    if (pperp_.empty()) return format_->layout.has(Quantity::p) ? Quantity::p : Quantity::omega;
    if (format_->layout.has(Quantity::omega)) {
      std::vector<double> omega(points_.size());
      for (std::size_t k = 0; k < points_.size(); ++k) omega[k] = points_[k].x;
      if (distinct_count(std::move(omega)) < distinct_count(pperp_)) return Quantity::omega;
    }
    for (std::size_t k = 0; k < points_.size(); ++k) points_[k].x = pperp_[k];
    return Quantity::pperp;
  }

  TextSource source_;
  HeaderSearch header_;
  std::optional<TableFormat> format_;
  TableSetting condensate_{"n_c"};
  TableSetting mass_{"mass"};
  TableSetting rows_{"rows"};
  DecimalMarks marks_;
  LastColumn last_column_;
  Fields fields_;
  std::vector<TablePoint> points_;
  std::vector<double> pperp_;
};

[[nodiscard]] inline ParsedTable parse_table(std::string bytes, const TextSource& source) {
  const std::string text = decode_text(std::move(bytes), source);
  TableParser parser(source);
  for_each_line(text, [&](const TextLine& line) { parser.add(line); });
  return std::move(parser).finish();
}

}  // namespace bosekin::detail
