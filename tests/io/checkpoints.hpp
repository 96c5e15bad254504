/// The bytes of checkpoints, for tests that alter them.
#pragma once

#include <boost/crc.hpp>
#include <cstddef>
#include <cstdint>
#include <string>

namespace io_test {

/// Made with Python's struct and zlib from the layout in docs/formats.md.
inline constexpr const char* version1_file = BOSEKIN_TEST_DIR "/io/version1.checkpoint";

/// Stores the checksum of bytes [first, last) at `last`.
inline void seal(std::string& bytes, std::size_t first, std::size_t last) {
  boost::crc_32_type crc;
  crc.process_bytes(&bytes[first], last - first);
  for (int k = 0; k < 4; ++k) bytes[last + k] = static_cast<char>(crc.checksum() >> (8 * k));
}

/// With the size and the checksums that fit the bytes, if there is room for them.
inline std::string resealed(std::string bytes) {
  if (bytes.size() < 28) return bytes;
  for (int k = 0; k < 8; ++k) bytes[12 + k] = static_cast<char>(std::uint64_t{bytes.size()} >> (8 * k));
  seal(bytes, 0, 20);
  seal(bytes, 24, bytes.size() - 4);
  return bytes;
}

}  // namespace io_test
