/// Recognising the names of a table's columns.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "bosekin/io/table/fields.hpp"

namespace bosekin::detail {

enum class Quantity { omega, pperp, p, pz, costheta, theta, f, none };

/// The names of each quantity, as plain_name gives them. The doubtful ones often mean something else, and
/// count only where no column has a sure one.
struct Spellings {
  std::string_view name;
  std::string_view sure;
  std::string_view doubtful;
};

inline constexpr std::array<Spellings, 7> spellings{
    {{"omega", "omega \xcf\x89", "e w"},
     {"pperp", "pperp pt p\xe2\x8a\xa5", "kperp kt k\xe2\x8a\xa5 qperp qt q\xe2\x8a\xa5"},
     {"p", "p", "k q"},
     {"pz", "pz pl", "kz kl qz ql ppar kpar pparallel kparallel p\xe2\x88\xa5 k\xe2\x88\xa5"},
     {"costheta", "costheta costh cos cos\xce\xb8", "mu \xce\xbc"},
     {"theta", "", "theta \xce\xb8"},
     {"f", "f", "f0 fp fk"}}};

[[nodiscard]] inline std::string_view name_of(Quantity quantity) {
  return spellings.at(static_cast<std::size_t>(quantity)).name;
}

[[nodiscard]] inline bool is_momentum(Quantity quantity) { return quantity <= Quantity::pz; }

/// Whether a word is one of those in a list, which spaces separate.
[[nodiscard]] inline bool is_among(std::string_view word, std::string_view list) {
  while (!list.empty()) {
    const std::size_t end = std::min(list.find(' '), list.size());
    if (list.substr(0, end) == word) return true;
    list.remove_prefix(std::min(end + 1, list.size()));
  }
  return false;
}

[[nodiscard]] inline std::string without(std::string_view text, std::string_view characters) {
  std::string rest(text);
  std::erase_if(rest, [&](char c) { return characters.find(c) != characters.npos; });
  return rest;
}

/// A name in lower case and without ornament, so that p_z, PZ and $p_{z}$ are one.
[[nodiscard]] inline std::string plain_name(std::string_view name) {
  return lower_case(without(name, " \t_-{}$\\|\""));
}

/// Whether a unit, such as /Q or [1], leaves the numbers as they are. No other could be converted.
[[nodiscard]] inline bool is_own_unit(std::string_view unit, Quantity quantity) {
  const std::string plain = without(plain_name(unit), "[]()");
  if (quantity == Quantity::theta && is_among(plain, "rad deg")) return true;
  return is_among(plain, "q /q none dimensionless") || plain.find_first_not_of("0123456789") == plain.npos;
}

struct Column {
  enum class Rank { sure, doubtful, other_unit, absent };

  Quantity quantity = Quantity::none;
  Rank rank = Rank::absent;
  std::size_t position = 0;
  bool twice = false;  ///< whether another column has as good a name

  [[nodiscard]] bool exists() const { return rank != Rank::absent; }
  bool operator==(const Column&) const = default;
};

[[nodiscard]] inline Column column_named(std::string_view name, std::size_t position) {
  const std::string plain = plain_name(name);
  const std::string_view stem = std::string_view(plain).substr(0, plain.find_first_of("[(/"));
  const std::string_view unit = std::string_view(plain).substr(stem.size());
  for (std::size_t k = 0; k < spellings.size(); ++k) {
    const bool sure = is_among(stem, spellings[k].sure);
    if (!sure && !is_among(stem, spellings[k].doubtful)) continue;
    const auto quantity = static_cast<Quantity>(k);
    const bool has_arguments =
        (quantity == Quantity::f || stem == "cos") && unit.starts_with('(') && unit.ends_with(')');
    if (!has_arguments && !is_own_unit(unit, quantity)) return {quantity, Column::Rank::other_unit, position};
    return {quantity, sure ? Column::Rank::sure : Column::Rank::doubtful, position};
  }
  return {};
}

/// The columns that give a point: x is omega, pperp or p; y is pz or an angle, and absent if f is isotropic.
struct Reading {
  Column x;
  Column y;
  Column f;

  bool operator==(const Reading&) const = default;
};

struct ColumnLayout {
  std::size_t count = 0;          ///< of all columns, ignored ones too
  std::vector<Reading> readings;  ///< at least one; the rows decide among them

  /// Whether the names are beyond doubt. Others, and omega f too, could be words of a remark.
  [[nodiscard]] bool is_sure() const {
    return std::any_of(readings.begin(), readings.end(), [](const Reading& r) {
      const bool sure_y = r.y.exists() ? r.y.rank == Column::Rank::sure : r.x.quantity == Quantity::p;
      return sure_y && std::max(r.x.rank, r.f.rank) == Column::Rank::sure;
    });
  }

  bool operator==(const ColumnLayout&) const = default;
};

/// The layout, if the names include f and the coordinates of a grid. Some words show a title such as "f
/// against p" for what it is.
[[nodiscard]] inline std::optional<ColumnLayout> layout_of(const std::vector<std::string>& names) {
  using enum Quantity;
  std::array<Column, spellings.size() + 1> best;
  const auto of = [&](Quantity quantity) -> Column& { return best[static_cast<std::size_t>(quantity)]; };
  for (std::size_t k = 0; k < names.size(); ++k) {
    if (is_among(plain_name(names[k]), "against and as for in is of the versus vs vs. ="))
      return std::nullopt;
    const Column column = column_named(names[k], k);
    if (column.exists() && column.rank == of(column.quantity).rank) of(column.quantity).twice = true;
    if (column.rank < of(column.quantity).rank) of(column.quantity) = column;
  }
  ColumnLayout layout{.count = names.size(), .readings = {}};
  const auto consider = [&](const Column& x, const Column& y) {
    if (x.exists() && y.exists()) layout.readings.push_back({x, y, of(f)});
  };
  const Column& radius = of(omega).rank < of(p).rank ? of(omega) : of(p);
  consider(of(pperp), of(pz));
  consider(of(omega), of(pz));
  // A direction that is surely named must not be passed over.
  const auto surest = std::min({of(pperp).rank, of(pz).rank, of(costheta).rank});
  const bool may_be_isotropic = layout.readings.empty() && surest != Column::Rank::sure &&
                                radius.rank < std::min(of(pperp).rank, of(pz).rank);
  consider(radius, of(costheta));
  consider(radius, of(theta));
  if (may_be_isotropic) layout.readings.push_back({radius, {}, of(f)});
  if (layout.readings.empty() || !of(f).exists()) return std::nullopt;
  return layout;
}

/// Between spaces, a unit in brackets belongs to the name before it, and so does the angle of a cosine.
[[nodiscard]] inline std::vector<std::string> column_names(std::string_view text, char separator) {
  Fields fields;
  split_fields(text, separator, fields);
  fields.resize(filled_count(fields));
  std::vector<std::string> names;
  for (const std::string_view field : fields) {
    const bool is_unit =
        separator == ' ' && !names.empty() && (field.starts_with('[') || field.starts_with('('));
    const bool is_angle = !names.empty() && plain_name(names.back()) == "cos" &&
                          column_named(field, 0).quantity == Quantity::theta;
    if (!is_unit && !(is_angle && separator == ' ')) names.emplace_back();
    names.back() += field;
  }
  return names;
}

/// Every way to read a line, with or without a comment mark, as column names. The rows decide among them.
[[nodiscard]] inline std::vector<ColumnLayout> column_layouts(std::string_view line) {
  if (line.find_first_of("fF") == line.npos) return {};
  const auto comment = comment_text(line);
  std::string text(comment ? trimmed(*comment) : line);
  // The mark may lie inside a quote, as in "# p","f".
  if (comment && trimmed(line).starts_with('"')) text.insert(0, 1, '"');
  if (const std::size_t colon = text.find(':'); colon != text.npos) {
    if (plain_name(text.substr(0, colon)) == "columns") text.erase(0, colon + 1);
  }
  std::vector<ColumnLayout> layouts;
  const auto consider = [&](std::string_view names) {
    for (const char separator : field_separators) {
      if (auto layout = layout_of(column_names(names, separator))) layouts.push_back(std::move(*layout));
    }
  };
  consider(text);
  // A spreadsheet may have given the mark a cell of its own, or all the names one cell.
  if (comment) consider(trimmed(*comment, line_padding));
  return layouts;
}

}  // namespace bosekin::detail
