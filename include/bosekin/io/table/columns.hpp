/// Recognising the line that names a table's columns.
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

enum class Quantity { omega, pperp, p, pz, f };

[[nodiscard]] inline std::string_view name_of(Quantity quantity) {
  constexpr std::array<std::string_view, 5> names{"omega", "pperp", "p", "pz", "f"};
  return names[static_cast<std::size_t>(quantity)];
}

/// A name in lower case and without ornament, so that p_z, PZ and $p_{z}$ are one.
[[nodiscard]] inline std::string plain_name(std::string_view name) {
  constexpr std::string_view ornament = " \t_-{}$\\|\"";
  std::string plain;
  for (const char c : name) {
    if (ornament.find(c) == ornament.npos)
      plain += c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  }
  return plain;
}

/// The only unit that a name may carry is Q, since no other could be converted.
[[nodiscard]] inline std::optional<Quantity> quantity_named(std::string_view name) {
  if (name.starts_with("f(") && name.ends_with(')')) return Quantity::f;
  for (const std::string_view unit : {"/q", "[q]", "(q)"}) {
    if (name.ends_with(unit)) name.remove_suffix(unit.size());
  }
  if (name == "omega" || name == "\xcf\x89") return Quantity::omega;
  if (name == "pperp" || name == "pt" || name == "p\xe2\x8a\xa5") return Quantity::pperp;
  if (name == "pz" || name == "pl") return Quantity::pz;
  if (name == "p") return Quantity::p;
  if (name == "f") return Quantity::f;
  return std::nullopt;
}

/// One way to read a line as column names.
struct ColumnLayout {
  std::size_t count = 0;                               ///< of all columns, ignored ones too
  std::vector<std::pair<Quantity, std::size_t>> used;  ///< each with its position, from left to right

  [[nodiscard]] auto occurrences(Quantity quantity) const {
    return std::count_if(used.begin(), used.end(), [&](const auto& item) { return item.first == quantity; });
  }
  [[nodiscard]] bool has(Quantity quantity) const { return occurrences(quantity) > 0; }

  /// Whether a row has a field for each column, and beyond them only empty ones.
  [[nodiscard]] bool fits(std::size_t fields, std::size_t filled) const {
    return fields >= count && filled <= count;
  }

  bool operator==(const ColumnLayout&) const = default;
};

/// Words that show a title such as "f against p" for what it is.
[[nodiscard]] inline bool is_prose(std::string_view word) {
  constexpr std::array<std::string_view, 12> words{"against", "and", "as",     "for", "in",  "is",
                                                   "of",      "the", "versus", "vs",  "vs.", "="};
  return std::find(words.begin(), words.end(), word) != words.end();
}

[[nodiscard]] inline std::vector<std::string> column_names(std::string_view text, char separator) {
  Fields fields;
  split_fields(text, separator, fields);
  fields.resize(filled_count(fields));
  std::vector<std::string> names;
  for (const std::string_view field : fields) {
    const bool is_unit =
        separator == ' ' && !names.empty() && (field.starts_with('[') || field.starts_with('('));
    if (!is_unit) names.emplace_back();
    names.back() += plain_name(field);
  }
  return names;
}

/// The layout, if the names include `omega pz f`, `pperp pz f` or `p f`.
[[nodiscard]] inline std::optional<ColumnLayout> layout_of(const std::vector<std::string>& names) {
  if (std::any_of(names.begin(), names.end(), is_prose)) return std::nullopt;
  ColumnLayout layout{.count = names.size(), .used = {}};
  for (std::size_t k = 0; k < names.size(); ++k) {
    if (const auto quantity = quantity_named(names[k])) layout.used.emplace_back(*quantity, k);
  }
  const bool has_pz = layout.has(Quantity::pz);
  const bool complete = has_pz ? layout.has(Quantity::omega) || layout.has(Quantity::pperp)
                               : layout.has(Quantity::p) && !layout.has(Quantity::pperp);
  if (!complete || !layout.has(Quantity::f)) return std::nullopt;
  std::erase_if(layout.used,
                [&](const auto& item) { return item.first == (has_pz ? Quantity::p : Quantity::omega); });
  return layout;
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
  const auto consider = [&](std::string_view names, char separator) {
    if (auto layout = layout_of(column_names(names, separator))) layouts.push_back(std::move(*layout));
  };
  for (const char separator : field_separators) consider(text, separator);
  // A spreadsheet may have given the mark a cell of its own, or all the names one cell.
  if (comment) {
    const std::string_view bare = trimmed(*comment, line_padding);
    for (const char separator : field_separators) consider(bare, separator);
  }
  return layouts;
}

}  // namespace bosekin::detail
