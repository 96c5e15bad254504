/// The steps from a table's text to its grid: lines, format, points, settings, grid and doubts.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "bosekin/io/table/assembly.hpp"
#include "bosekin/io/table/edges.hpp"
#include "bosekin/io/table/grid.hpp"
#include "bosekin/io/table/header.hpp"
#include "bosekin/io/table/lines.hpp"
#include "bosekin/io/table/points.hpp"
#include "bosekin/io/table/settings.hpp"
#include "bosekin/io/table/units.hpp"
#include "bosekin/io/text/text_input.hpp"

namespace bosekin::detail {

inline void check_names(const TableFormat& format, const Reading& reading, const TextSource& source) {
  const TextLine names = format.names.number == 0 ? TextLine{"--initial-columns", 1} : format.names;
  for (const Column& column : {reading.x, reading.y, reading.f}) {
    if (column.rank == Column::Rank::other_unit) refuse_unit(names, name_of(column.quantity), source);
    if (!column.twice) continue;
    source.refuse_line(names.number, "more than one column is named ", name_of(column.quantity),
                       "; rename the others");
  }
}

/// Applies the rule for units to a title or a comment, and returns whether it leaves a doubt.
[[nodiscard]] inline bool check_remark(TextLine line, const TableFormat& format, const Reading& reading,
                                       const TextSource& source) {
  const Fields units = units_in(line.text, format.layout.count);
  for (const Column& column : {reading.x, reading.y, reading.f}) {
    if (!units.empty() && column.exists() && !is_own_unit(units[column.position], column.quantity))
      refuse_unit(line, name_of(column.quantity), source);
  }
  if (line.number == format.names.number)
    line.text.remove_prefix(std::min(line.text.find(" #"), line.text.size()));
  return units.empty() && has_loose_unit(line, source);
}

[[nodiscard]] inline Table read_table(std::string bytes, double mass, const std::vector<std::string>& columns,
                                      const TextSource& source) {
  using Name = TableSettings::Name;
  std::string text = decode_text(std::move(bytes), source);
  std::vector<TextLine> lines = table_lines(text, source);
  const TableFormat format = HeaderSearch(lines, columns, source).find();
  RowReader rows(lines, format, source);
  const Reading reading = rows.choose_reading();
  check_names(format, reading, source);
  std::vector<TablePoint> points = rows.points(reading);

  // From here on, the lines are only the titles and the comments.
  const auto is_row = [](const TextLine& line) { return !comment_text(line.text); };
  lines.erase(
      std::remove_if(lines.begin() + static_cast<std::ptrdiff_t>(format.first_row), lines.end(), is_row),
      lines.end());
  lines.shrink_to_fit();
  TableSettings settings;
  for (const TextLine& line : lines) settings.add(line);

  Table table;
  const auto stated = [&](Name name) {
    return settings.number(name, rows.comma_is_decimal(), source, table.doubts);
  };
  const auto count = stated(Name::rows);
  if (count && count->value != static_cast<double>(rows.rows())) {
    source.refuse_line(count->line, "rows = ", count->value, ", but the table has ", rows.rows(),
                       "; it is truncated, or if you edited it, remove this line");
  }
  if (const auto condensate = stated(Name::n_c)) table.condensate = condensate->value;
  if (const auto time = stated(Name::time)) table.time = time->value;
  if (reading.x.quantity == Quantity::omega) {
    if (const auto own = stated(Name::mass); own && std::abs(own->value - mass) > 1e-6 * mass) {
      source.refuse_line(own->line, "its omega is for mass = ", own->value, ", but the mass asked for is ",
                         mass, "; use the table's mass, or a table in pperp");
    }
  }
  table.snapshot = settings.mentions(Name::bosekin) && table.time && table.condensate;

  bool unit_doubted = false;
  for (const TextLine& line : lines) {
    if (table.snapshot || !check_remark(line, format, reading, source) || std::exchange(unit_doubted, true))
      continue;
    table.doubts.push_back(
        source.about_line(line.number, excerpt(line.text),
                          " names a unit, but momenta are read in units of Q, as the mass is"));
  }

  table.grid = GridAssembler(std::move(points), reading, mass, source).assemble(table.doubts);
  // A snapshot's edges are those of its run, which has had its own warnings.
  if (!table.snapshot) add_edge_doubts(table.grid, source, table.doubts);
  return table;
}

}  // namespace bosekin::detail
