/// Numbers as C, Fortran, Mathematica and spreadsheets write them, read without the locale.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>

#include "bosekin/core/number.hpp"
#include "bosekin/io/text/escape.hpp"
#include "bosekin/io/text/text_input.hpp"

namespace bosekin::detail {

inline constexpr std::size_t max_number_length = 128;

/// Whether field[k] starts an exponent as in 1.0-100, where Fortran leaves out the letter.
[[nodiscard]] inline bool starts_bare_exponent(std::string_view field, std::size_t k) {
  return (field[k] == '-' || field[k] == '+') && k > 0 && is_digit(field[k - 1]) && k + 4 == field.size() &&
         field.find('.') < k;
}

/// The finite number that is the whole of `field`, with a decimal point or comma. Underflow gives 0.
[[nodiscard]] inline std::optional<double> parse_decimal(std::string_view field) {
  if (field.starts_with('+') && !field.starts_with("+-")) field.remove_prefix(1);
  if (field.size() > max_number_length || field.ends_with(',')) return std::nullopt;
  std::array<char, max_number_length + 1> buffer{};
  std::size_t size = 0;
  for (std::size_t k = 0; k < field.size(); ++k) {
    const char c = field[k];
    if (c == '`') {  // Mathematica's precision, as in 1.5`16.*^-3
      k = std::min(field.find_first_not_of("`0123456789.", k), field.size()) - 1;
    } else if (c == '*' && field.substr(k).starts_with("*^")) {
      buffer[size++] = 'e';
      ++k;
    } else {
      if (starts_bare_exponent(field, k)) buffer[size++] = 'e';
      buffer[size++] = c == ',' ? '.' : c == 'D' || c == 'd' || c == 'E' ? 'e' : c;
    }
  }
  double value = 0;
  const auto [end, error] = read_number(buffer.data(), buffer.data() + size, value);
  if (end != buffer.data() + size) return std::nullopt;
  const std::string_view text(buffer.data(), size);
  if (error == std::errc::result_out_of_range && text.find("e-") != text.npos) return 0.0;
  if (error != std::errc() || !std::isfinite(value)) return std::nullopt;
  return value;
}

/// The same, or a ratio of whole numbers such as 3/8.
[[nodiscard]] inline std::optional<double> parse_number(std::string_view field) {
  const std::size_t bar = field.find('/');
  if (bar == field.npos) return parse_decimal(field);
  if (field.find_first_not_of("0123456789/", field.starts_with('-') ? 1 : 0) != field.npos)
    return std::nullopt;
  const auto above = parse_decimal(field.substr(0, bar)), below = parse_decimal(field.substr(bar + 1));
  if (!above || !below || *below == 0) return std::nullopt;
  return *above / *below;
}

[[nodiscard]] inline bool is_number(std::string_view field) { return parse_number(field).has_value(); }

/// Whether a field says that there is no value, as NumPy, R, Mathematica and spreadsheets do.
[[nodiscard]] inline bool is_missing(std::string_view field) {
  if (field.empty()) return true;
  if (is_digit(field.back())) return false;
  const std::string word = lower_case(field);
  return word == "nan" || word == "-nan" || word == "na" || word == "--" || word == "indeterminate" ||
         word == "#n/a" || word == "#num!";
}

/// Whether `mark` could separate thousands in a number, as in 1,234 but not 0,234 or 1,23.
[[nodiscard]] inline bool may_group_thousands(std::string_view number, char mark) {
  if (number.starts_with('-') || number.starts_with('+')) number.remove_prefix(1);
  const std::size_t at = number.find(mark);
  return at >= 1 && at <= 3 && number[0] != '0' && number.size() == at + 4 &&
         number.find_first_not_of("0123456789.,") == number.npos;
}

/// Makes sure that no point or comma in a table's numbers can be a separator of thousands.
class DecimalMarks {
 public:
  void add(std::string_view number, std::size_t line) {
    const std::size_t at = number.find_first_of(".,");
    if (at == number.npos) return;
    Mark& mark = number[at] == ',' ? comma_ : point_;
    TextLine& first = may_group_thousands(number, number[at]) ? mark.doubtful : mark.decimal;
    if (first.number == 0) first = {number, line};
  }

  [[nodiscard]] bool comma_is_decimal() const { return comma_.decimal.number != 0 && !point_.occurs(); }

  void check(const TextSource& source) const {
    if (comma_.doubtful.number != 0 && !comma_is_decimal()) refuse(comma_.doubtful, "comma", source);
    if (point_.doubtful.number != 0 && comma_.occurs()) refuse(point_.doubtful, "point", source);
  }

 private:
  struct Mark {
    TextLine decimal;   ///< the first number in which it must be the decimal mark
    TextLine doubtful;  ///< the first in which it need not be

    [[nodiscard]] bool occurs() const { return decimal.number != 0 || doubtful.number != 0; }
  };

  [[noreturn]] static void refuse(const TextLine& number, std::string_view mark, const TextSource& source) {
    source.refuse_line(
        number.number, "the ", mark, " in ", excerpt(number.text),
        " may mark decimals or thousands; use decimal points throughout, and no separator of thousands");
  }

  Mark point_;
  Mark comma_;
};

/// Follows a table's last column, to tell whether the file may end in the middle of its last number.
class LastColumn {
 public:
  void add(std::string_view number) {
    fixed_format_ = count_ == 0 || (fixed_format_ && tail_length(number) == tail_length(previous_));
    previous_ = number;
    ++count_;
  }

  /// True if it is shorter than a format that all others share, or seems to have lost its exponent.
  [[nodiscard]] bool looks_cut(std::string_view number) const {
    const double value = parse_number(number).value_or(0),
                 previous_value = parse_number(previous_).value_or(0);
    if (count_ < 2 || value == 0 || is_missing(previous_)) return false;
    const std::size_t usual = tail_length(previous_);
    if (fixed_format_ && usual > 3 && tail_length(number) < usual) return true;
    return has_exponent(previous_) && std::abs(value) > 1e3 * std::abs(previous_value) &&
           (!has_exponent(number) || !is_digit(number[number.size() - 2]));
  }

 private:
  /// The characters from the decimal mark on.
  [[nodiscard]] static std::size_t tail_length(std::string_view number) {
    const std::size_t mark = number.find_first_of(".,");
    return mark == number.npos ? 0 : number.size() - mark;
  }

  [[nodiscard]] static bool has_exponent(std::string_view number) {
    return number.find_first_of("eEdD^") != number.npos;
  }

  std::string_view previous_;
  std::size_t count_ = 0;
  bool fixed_format_ = true;
};

}  // namespace bosekin::detail
