/// The one rule for units: momenta are in Q, whether a name, a line of units or a remark says otherwise.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "bosekin/io/table/columns.hpp"
#include "bosekin/io/table/fields.hpp"
#include "bosekin/io/text/escape.hpp"
#include "bosekin/io/text/text_input.hpp"

namespace bosekin::detail {

inline constexpr std::string_view energy_units = "ev kev mev gev tev";

[[noreturn]] inline void refuse_unit(const TextLine& line, std::string_view what, const TextSource& source) {
  source.refuse_line(
      line.number, excerpt(line.text), " gives ", what,
      " a unit, but momenta must be in units of Q, and f a pure number. To work in GeV, let Q be "
      "1 GeV: remove the unit or write Q, and give the mass and the cutoff in GeV, and times in 1/GeV");
}

/// The unit of each column, if the line holds nothing else, as in `# [GeV] [1]`.
[[nodiscard]] inline Fields units_in(std::string_view line, std::size_t columns) {
  const auto is_unit = [](std::string_view field) {
    const std::string plain = without(plain_name(field), "()");
    return field.starts_with('[') || is_among(plain.substr(0, plain.find('/')), energy_units) ||
           is_among(plain, "1/fm fm^1 fm1") || is_own_unit(field, Quantity::theta);
  };
  const auto is_word = [](std::string_view field) {
    return field.find_first_not_of("0123456789-") != field.npos;
  };
  Fields fields;
  for (const char separator : field_separators) {
    split_fields(trimmed(comment_text(line).value_or(line), " \""), separator, fields);
    if (!fields.empty() && is_among(plain_name(fields[0]), "units: unit:")) fields.erase(fields.begin());
    if (separator != ' ' && fields.size() > columns) fields.resize(std::max(columns, filled_count(fields)));
    if (fields.size() == columns && std::all_of(fields.begin(), fields.end(), is_unit) &&
        std::any_of(fields.begin(), fields.end(), is_word))
      return fields;
  }
  return {};
}

/// Refuses a remark such as "p in GeV", and returns whether it has a unit that could belong to anything. One
/// that follows a number, as in "Q = 2 GeV", belongs to that.
[[nodiscard]] inline bool has_loose_unit(const TextLine& remark, const TextSource& source) {
  constexpr std::string_view gaps = " \t#%!\"',;:=()[]/$*";
  std::string subject;
  bool loose = false;
  for (std::string_view rest = trimmed(remark.text, gaps); !rest.empty(); rest = trimmed(rest, gaps)) {
    const std::string_view word = rest.substr(0, rest.find_first_of(gaps));
    rest.remove_prefix(word.size());
    const std::string plain = without(plain_name(word), ".");
    if (!is_among(plain, energy_units)) {
      if (!is_among(plain, "in is are of the all given measured unit units"))
        subject = word == "Q" ? "1" : plain;
    } else if (subject.empty() || is_among(subject, "momentum momenta") ||
               is_momentum(column_named(subject, 0).quantity)) {
      refuse_unit(remark, "the momenta", source);
    } else {
      loose = loose || !is_digit(subject[0]);
    }
  }
  return loose;
}

}  // namespace bosekin::detail
