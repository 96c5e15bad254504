/// The `name = value` statements in a table's comments. Each is read whole, or not at all and then doubted.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "bosekin/io/table/columns.hpp"
#include "bosekin/io/table/fields.hpp"
#include "bosekin/io/table/number.hpp"
#include "bosekin/io/text/escape.hpp"
#include "bosekin/io/text/text_input.hpp"

namespace bosekin::detail {

struct Statement {
  /// It opens its line, follows in a list such as `tau = 1, n_c = 0.2`, or ends a phrase such as `final n_c`.
  enum class Place { first, listed, in_phrase };

  std::string_view name;
  std::string_view value;
  Place place = Place::first;
  char sign = '=';
};

/// Where a name stands, given what lies between it and the sign of the statement before, if there is one.
[[nodiscard]] inline Statement::Place place_after(std::string_view lead, const Statement* before) {
  using enum Statement::Place;
  lead = trimmed(lead, " \t\"");
  if (trimmed(lead, line_padding).empty()) {
    if (before == nullptr) return first;
    return before->sign == ':' ? listed : in_phrase;
  }
  if (lead.find('#') != lead.npos) return in_phrase;
  if (lead.find_last_of(",;(|") == lead.size() - 1) return listed;
  if (before == nullptr) return in_phrase;
  const bool only_a_value =
      lead.find_first_of(" \t") == lead.npos && (before->sign == '=' || is_number(lead));
  return only_a_value || lead.ends_with(" and") ? listed : in_phrase;
}

/// A value ends where a remark or the next phrase begins.
[[nodiscard]] inline std::string_view bare_value(std::string_view text) {
  text = trimmed(text.substr(0, std::min(text.find_first_of("#|"), text.find(" and "))), line_padding);
  for (std::size_t k = 0; k + 2 < text.size(); ++k) {
    const char next = lower_case(text[k + 2]);
    if ((text[k] == ',' || text[k] == ';') && text[k + 1] == ' ' && next >= 'a' && next <= 'z')
      text = text.substr(0, k);
  }
  if (text.ends_with(')') && text.find('(') == text.npos) text.remove_suffix(1);
  return text;
}

[[nodiscard]] inline std::vector<Statement> statements_in(std::string_view text) {
  std::vector<Statement> statements;
  for (std::size_t sign = text.find_first_of("=:"); sign != text.npos; sign = text.find_first_of("=:")) {
    const std::string_view head = text.substr(0, text.substr(0, sign).find_last_not_of(line_padding) + 1);
    const std::size_t start = head.find_last_of(" \t,;\"(|#") + 1;
    Statement* const before = statements.empty() ? nullptr : &statements.back();
    if (before != nullptr) before->value = bare_value(head.substr(0, start));
    const Statement next{head.substr(start), {}, place_after(head.substr(0, start), before), text[sign]};
    statements.push_back(next);
    text.remove_prefix(sign + 1);
    // The name of a file, as a snapshot gives it, may hold anything.
    if (next.name == "initial" && next.sign == '=') break;
  }
  if (!statements.empty()) statements.back().value = bare_value(text);
  return statements;
}

struct StatedNumber {
  double value = 0;
  std::size_t line = 0;
};

/// Collects what a table states. A setting is judged only if it is asked for. It keeps views of the text.
class TableSettings {
 public:
  enum class Name { n_c, mass, time, rows, bosekin };

  void add(const TextLine& line) {
    for (const Statement& statement : statements_in(comment_text(line.text).value_or(line.text))) {
      const std::string plain = plain_name(statement.name);
      const std::string exact = without(statement.name, "{}$\\");
      const bool first = statement.place == Statement::Place::first;
      const auto note = [&](Name name, bool sure, bool binding) {
        sure = sure && statement.place != Statement::Place::in_phrase;
        mentions_.push_back({name, statement, line.number, sure, sure && binding && first});
      };
      // N_c is the number of colours, and Fortran writes both names as N_C.
      const bool whole = statement.value.find_first_not_of("0123456789") == statement.value.npos;
      const bool colours = whole && statement.value != "0" && exact.starts_with('N');
      if (plain == "nc" && !colours) note(Name::n_c, exact == "n_c" || exact == "N_C", true);
      if (plain == "condensate") note(Name::n_c, false, false);
      if (plain == "mass" || exact == "m") note(Name::mass, true, plain == "mass");
      if (exact == "M" || is_among(plain, "m0 m2 m^2 meff")) note(Name::mass, false, false);
      const bool is_time =
          plain == "time" && statement.sign == '=' && statement.place != Statement::Place::in_phrase;
      if (is_time || is_among(plain, "tau \xcf\x84")) note(Name::time, true, false);
      if (plain == "rows" && first) note(Name::rows, true, true);
      if (plain == "bosekin" && first) note(Name::bosekin, true, false);
    }
  }

  [[nodiscard]] bool mentions(Name name) const {
    return std::any_of(mentions_.begin(), mentions_.end(), [&](const Mention& m) { return m.name == name; });
  }

  /// The one value of a setting. If there is none, but a line seems to give one, that adds a doubt.
  [[nodiscard]] std::optional<StatedNumber> number(Name name, bool comma_is_decimal, const TextSource& source,
                                                   std::vector<std::string>& doubts) const {
    std::optional<StatedNumber> stated;
    const Mention* unread = nullptr;
    for (const Mention& mention : mentions_) {
      if (mention.name != name) continue;
      const std::string_view text = mention.statement.value;
      const auto value = parse_number(text);
      const bool clear = value && *value >= 0 && (comma_is_decimal || !may_group_thousands(text, ','));
      if (!clear && mention.binding) {
        source.refuse_line(mention.line, label(name), " = ", excerpt(text),
                           ", but it must be one finite number >= 0, with a decimal point");
      }
      if (!clear || !mention.sure) {
        if (unread == nullptr && text.find_first_of("0123456789+-.") == 0) unread = &mention;
      } else if (!stated || stated->value == *value) {
        stated = {*value, mention.line};
      } else {
        const std::string conflict = join(label(name), " = ", *value, ", but line ", stated->line, " has ",
                                          label(name), " = ", stated->value, "; remove one of them");
        if (name != Name::time) source.refuse_line(mention.line, conflict);
        doubts.push_back(source.about_line(mention.line, conflict, ", or neither is read"));
        return std::nullopt;
      }
    }
    if (!stated && unread != nullptr) {
      doubts.push_back(source.about_line(
          unread->line, excerpt(join(unread->statement.name, " = ", unread->statement.value)),
          " is not read; if it is meant as ", label(name), ", write \"# ", label(name),
          " = NUMBER\" on a line of its own, in units of Q"));
    }
    return stated;
  }

 private:
  struct Mention {
    Name name;
    Statement statement;
    std::size_t line;
    bool sure;     ///< that it means this setting
    bool binding;  ///< so sure that a bad value is an error
  };

  [[nodiscard]] static std::string_view label(Name name) {
    return name == Name::n_c ? "n_c" : name == Name::mass ? "mass" : name == Name::time ? "time" : "rows";
  }

  std::vector<Mention> mentions_;
};

}  // namespace bosekin::detail
