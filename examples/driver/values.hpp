/// The values of options, to and from text, in any locale.
#pragma once

#include <algorithm>
#include <charconv>
#include <cmath>
#include <concepts>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

#include "bosekin/io/detail/escape.hpp"
#include "common.hpp"

namespace driver {

using bk::detail::excerpt;

template <class Number>
[[nodiscard]] bool read_whole(std::string_view text, Number& value) {
  while (text.starts_with(' ')) text.remove_prefix(1);
  while (text.ends_with(' ')) text.remove_suffix(1);
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc{} && end == text.data() + text.size();
}

inline void read_value(std::string_view name, std::string_view text, double& value) {
  require(read_whole(text, value) && std::isfinite(value), name, " = ", excerpt(text),
          ", but it must be a finite number, such as 0.5 or 1e-3");
}

/// Also takes forms such as 1e5.
template <std::integral Integer>
void read_value(std::string_view name, std::string_view text, Integer& value) {
  if (read_whole(text, value)) return;
  constexpr Integer most = std::numeric_limits<Integer>::max();
  double real = 0;
  require(read_whole(text, real) && real == std::floor(real) && real >= 0 &&
              real <= std::min(static_cast<double>(most), 1e15),
          name, " = ", excerpt(text), ", but it must be a whole number, not negative and at most ", most);
  value = static_cast<Integer>(real);
}

inline void read_value(std::string_view name, std::string_view text, bool& value) {
  value = text == "true" || text == "yes" || text == "on" || text == "1";
  require(value || text == "false" || text == "no" || text == "off" || text == "0", name, " = ",
          excerpt(text), ", but it must be true or false");
}

inline void read_value(std::string_view name, std::string_view text, std::string& value) {
  require(!text.empty(), name, " is empty, but it must have a value");
  value = text;
}

inline void read_value(std::string_view name, std::string_view text, std::vector<double>& values) {
  values.clear();
  for (std::size_t start = 0; start <= text.size();) {
    const std::size_t end = std::min(text.find(',', start), text.size());
    read_value(name, text.substr(start, end - start), values.emplace_back());
    start = end + 1;
  }
}

template <class T>
[[nodiscard]] std::string value_text(const T& value) {
  if constexpr (std::same_as<T, bool>) {
    return value ? "true" : "false";
  } else if constexpr (std::same_as<T, std::vector<double>>) {
    std::string text;
    for (const double entry : value) text += join(text.empty() ? "" : ",", entry);
    return text;
  } else {
    return join(value);
  }
}

}  // namespace driver
