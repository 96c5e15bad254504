/// Text from the user, made safe to put inside one line.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

#include "bosekin/core/check.hpp"

namespace bosekin::detail {

[[nodiscard]] inline bool is_control(unsigned char byte) { return byte < 0x20 || byte == 0x7f; }

[[nodiscard]] inline std::string hex_escape(unsigned char byte) {
  constexpr std::string_view digits = "0123456789abcdef";
  return {'\\', 'x', digits[byte / 16], digits[byte % 16]};
}

/// Printable ASCII, which every program reads in every locale. A backslash is doubled and any other byte
/// outside that range becomes \xNN, so the text can be recovered.
[[nodiscard]] inline std::string ascii_escaped(std::string_view text) {
  std::string result;
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    if (is_control(byte) || byte > 0x7f) {
      result += hex_escape(byte);
    } else {
      result.append(c == '\\' ? 2 : 1, c);
    }
  }
  return result;
}

/// The start of a text of any length and content, in quotes, for messages.
[[nodiscard]] inline std::string excerpt(std::string_view text) {
  constexpr std::size_t shown = 60;
  return join("\"", ascii_escaped(text.substr(0, shown)), text.size() > shown ? "...\"" : "\"");
}

/// A share to two digits, such as 14%, for messages.
[[nodiscard]] inline std::string percent(double share) {
  return rounded(100 * share, share < 0.99 ? 2 : 3) + '%';
}

/// A path in quotes, for messages. Letters outside ASCII stay as they are.
[[nodiscard]] inline std::string path_text(const std::filesystem::path& path) {
  std::string result = "\"";
  for (const char c : path.native()) {
    const auto byte = static_cast<unsigned char>(c);
    result += is_control(byte) ? hex_escape(byte) : std::string(1, c);
  }
  return result + '"';
}

}  // namespace bosekin::detail
