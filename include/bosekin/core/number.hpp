/// Reading a number from text, whatever the locale and the standard library.
#pragma once

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <cstdlib>
#include <limits>
#include <string>
#include <string_view>
#include <system_error>

namespace bosekin::detail {

[[nodiscard]] inline bool is_digit(char c) { return c >= '0' && c <= '9'; }

[[nodiscard]] inline char lower_case(char c) {
  return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
}

/// Removes `word`, in any letter case, from the start of `text` if it stands there.
inline bool take_word(std::string_view& text, std::string_view word) {
  const auto same = [](char a, char b) { return a == lower_case(b); };
  const bool found = text.size() >= word.size() && std::equal(word.begin(), word.end(), text.begin(), same);
  if (found) text.remove_prefix(word.size());
  return found;
}

inline std::string_view take_digits(std::string_view& text) {
  const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
  text.remove_prefix(digits.size());
  return digits;
}

/// Removes an exponent such as e-5, if a whole one stands there, and returns its value, or else 0.
inline long long take_exponent(std::string_view& text) {
  std::string_view rest = text;
  const bool negative = take_word(rest, "e-");
  if (!negative && !take_word(rest, "e+") && !take_word(rest, "e")) return 0;
  long long size = 0;
  for (const char digit : take_digits(rest)) {
    size = std::min(10 * size + (digit - '0'), 1LL << 50);
    text = rest;
  }
  return negative ? -size : size;
}

/// std::from_chars for a library that lacks it. The rounding is left to strtod, which is given digits and an
/// exponent alone: without a decimal mark the locale has no say.
inline std::from_chars_result read_with_strtod(const char* first, const char* last, double& value) {
  std::string_view text(first, static_cast<std::size_t>(last - first));
  const double sign = take_word(text, "-") ? -1 : 1;
  double size = 0;
  if (take_word(text, "infinity") || take_word(text, "inf")) {
    size = std::numeric_limits<double>::infinity();
  } else if (take_word(text, "nan")) {
    size = std::numeric_limits<double>::quiet_NaN();
    std::string_view rest = text;
    if (take_word(rest, "(")) {
      const auto in_name = [](char c) {
        return is_digit(c) || c == '_' || (lower_case(c) >= 'a' && lower_case(c) <= 'z');
      };
      while (!rest.empty() && in_name(rest[0])) rest.remove_prefix(1);
      if (take_word(rest, ")")) text = rest;
    }
  } else {
    std::string digits(take_digits(text));
    const std::string_view fraction = take_word(text, ".") ? take_digits(text) : "";
    digits += fraction;
    if (digits.empty()) return {first, std::errc::invalid_argument};
    const bool zero = digits.find_first_not_of('0') == std::string::npos;
    digits += 'e';
    digits += std::to_string(take_exponent(text) - static_cast<long long>(fraction.size()));
    const int error = errno;
    size = std::strtod(digits.c_str(), nullptr);
    errno = error;
    if (std::isinf(size) || (size == 0 && !zero)) return {text.data(), std::errc::result_out_of_range};
  }
  value = std::copysign(size, sign);
  return {text.data(), std::errc()};
}

/// std::from_chars, for integers and doubles, with every standard library. Doubles are rounded correctly.
template <class Number>
std::from_chars_result read_number(const char* first, const char* last, Number& value) {
  if constexpr (requires { std::from_chars(first, last, value); }) {
    return std::from_chars(first, last, value);
  } else {
    return read_with_strtod(first, last, value);
  }
}

}  // namespace bosekin::detail
