/// The bytes of checkpoints, for tests that alter them.
#pragma once

#include <boost/crc.hpp>
#include <cstddef>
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

}  // namespace io_test
