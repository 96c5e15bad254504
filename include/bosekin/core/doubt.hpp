/// What the library says when a result may be wrong, since it prints nothing itself.
#pragma once

#include <string>
#include <string_view>

#include "bosekin/core/check.hpp"

namespace bosekin {

/// A reason not to trust a result.
struct Doubt {
  std::string kind;  ///< one word, for programs; docs/driver.md lists them
  std::string
      text;  ///< one line, for people: what was seen, and the setting to change, by the command's name
};

namespace detail {

[[nodiscard]] inline Doubt doubt_at(double time, std::string_view kind, std::string_view text) {
  return {std::string(kind), join("at time ", rounded(time, 4), ", ", text)};
}

}  // namespace detail
}  // namespace bosekin
