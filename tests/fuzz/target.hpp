/// What the fuzz targets share.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>
#include <string_view>

namespace fuzz {

inline void expect(bool holds, const char* property) {
  if (holds) return;
  std::fprintf(stderr, "it does not hold that %s\n", property);
  std::abort();
}

/// Calls read(bytes). It may refuse them, in one line that holds `subject`; any other exception is a fault.
template <class Reader>
int try_reading(const std::uint8_t* data, std::size_t size, std::string_view subject, Reader read) {
  try {
    read(std::string_view(reinterpret_cast<const char*>(data), size));
  } catch (const std::invalid_argument& error) {
    const std::string_view message = error.what();
    expect(message.find(subject) != message.npos && message.find('\n') == message.npos,
           "a refusal is one line that names its subject");
  }
  return 0;
}

}  // namespace fuzz
