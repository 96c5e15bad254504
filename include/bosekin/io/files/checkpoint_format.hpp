/// The bytes of a checkpoint: a header, a body of numbers, texts and arrays, and a checksum.
/// docs/formats.md gives the layout.
#pragma once

#include <algorithm>
#include <array>
#include <boost/crc.hpp>
#include <boost/endian/conversion.hpp>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <filesystem>
#include <limits>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "bosekin/core/check.hpp"
#include "bosekin/io/files/file.hpp"
#include "bosekin/io/files/replacement_file.hpp"

namespace bosekin::detail {

static_assert(std::numeric_limits<double>::is_iec559, "checkpoints hold IEEE 754 doubles");

inline constexpr std::string_view checkpoint_magic = "\211BOSEKIN";
inline constexpr std::uint32_t checkpoint_version = 1;
inline constexpr std::size_t checkpoint_header_size = 24;
inline constexpr std::size_t checkpoint_checksum_size = 4;

template <class Unsigned>
[[nodiscard]] std::string to_little_endian(Unsigned value) {
  boost::endian::native_to_little_inplace(value);
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

template <class Unsigned>
[[nodiscard]] Unsigned from_little_endian(const char* bytes) {
  Unsigned value = 0;
  std::memcpy(&value, bytes, sizeof value);
  return boost::endian::little_to_native(value);
}

/// Converts either way. The values never pass through a floating-point register, which may change a NaN.
inline void swap_unless_little_endian(std::span<double> values) {
  for (double& value : values) {
    const auto bits = from_little_endian<std::uint64_t>(reinterpret_cast<const char*>(&value));
    std::memcpy(&value, &bits, sizeof bits);
  }
}

/// The header has a checksum of its own, which tells a newer or a shorter file from an altered one.
[[nodiscard]] inline std::string checkpoint_header(std::uint32_t version, std::uint64_t file_size) {
  const std::string fields = join(checkpoint_magic, to_little_endian(version), to_little_endian(file_size));
  boost::crc_32_type crc;
  crc.process_bytes(fields.data(), fields.size());
  return fields + to_little_endian<std::uint32_t>(crc.checksum());
}

class CheckpointEncoder {
 public:
  CheckpointEncoder(const std::filesystem::path& path, std::uint64_t file_size) : file_(path) {
    file_.write(checkpoint_header(checkpoint_version, file_size));
  }

  void count(std::uint64_t value) { bytes(to_little_endian(value)); }

  void text(std::string_view value) {
    count(value.size());
    bytes(value);
  }

  void array(std::span<const double> values) {
    count(values.size());
    std::vector<double> block(std::min<std::size_t>(values.size(), 1 << 15));
    for (std::size_t first = 0; first < values.size(); first += block.size()) {
      block.resize(std::min(block.size(), values.size() - first));
      std::memcpy(block.data(), &values[first], block.size() * sizeof(double));
      swap_unless_little_endian(block);
      bytes({reinterpret_cast<const char*>(block.data()), block.size() * sizeof(double)});
    }
  }

  void finish() {
    file_.write(to_little_endian<std::uint32_t>(crc_.checksum()));
    file_.commit();
  }

 private:
  void bytes(std::string_view data) {
    crc_.process_bytes(data.data(), data.size());
    file_.write(data);
  }

  ReplacementFile file_;
  boost::crc_32_type crc_;
};

/// Every length is checked against what the file still holds before anything is allocated for it.
class CheckpointDecoder {
 public:
  explicit CheckpointDecoder(const std::filesystem::path& path) : name_(path_text(path)) {
    const auto found = status_of(path);
    require(!found || S_ISREG(found->st_mode), name_, " is not a checkpoint: it is not a plain file");
    file_ = open_to_read(path);
    const auto opened = status_of(::fileno(file_.get()));
    if (!opened) throw_io_failure("read", name_);
    read_header(opened->st_size);
  }

  /// A number of items that take at least `item_size` bytes each.
  [[nodiscard]] std::size_t count(std::size_t item_size) {
    std::array<char, 8> field{};
    bytes(field);
    const auto value = from_little_endian<std::uint64_t>(field.data());
    require_intact(value <= left_ / item_size, "a length in it reaches past its end");
    return value;
  }

  [[nodiscard]] std::string text() {
    std::string value(count(1), '\0');
    bytes(value);
    return value;
  }

  [[nodiscard]] std::vector<double> array() {
    std::vector<double> values(count(sizeof(double)));
    bytes({reinterpret_cast<char*>(values.data()), values.size() * sizeof(double)});
    swap_unless_little_endian(values);
    return values;
  }

  void finish() {
    require_intact(left_ == 0, "its contents end before its checksum begins");
    std::array<char, checkpoint_checksum_size> field{};
    read_exactly(field);
    require_intact(from_little_endian<std::uint32_t>(field.data()) == crc_.checksum(),
                   "its checksum does not match its contents");
  }

  void require_intact(bool valid, std::string_view cause) const {
    require(valid, "the checkpoint ", name_, " has been altered or damaged: ", cause);
  }

 private:
  void read_header(std::uint64_t size) {
    std::string header(checkpoint_header_size, '\0');
    const std::size_t count = read_bytes(file_.get(), header, name_);
    const auto version = from_little_endian<std::uint32_t>(&header[8]);
    const auto stated = from_little_endian<std::uint64_t>(&header[12]);
    const std::string expected = checkpoint_header(version, stated);
    // A checksum that fits the true magic shows a checkpoint whose first bytes were changed.
    require(checkpoint_magic.starts_with(header.substr(0, std::min(count, checkpoint_magic.size()))) ||
                header.ends_with(expected.substr(checkpoint_magic.size())),
            name_, " is not a checkpoint: it does not begin as bosekin's checkpoints do");
    require(count == header.size(), "the checkpoint ", name_, " is truncated: it has ", count,
            " bytes, but its header alone takes ", header.size());
    require_intact(header == expected, "the checksum of its header does not match");
    require(version <= checkpoint_version, "the checkpoint ", name_, " is newer than this program: it has ",
            "format version ", version, ", but only version ", checkpoint_version, " can be read");
    require(size >= stated, "the checkpoint ", name_, " is truncated: it has ", size, " of its ", stated,
            " bytes");
    constexpr std::size_t frame = checkpoint_header_size + checkpoint_checksum_size;
    require_intact(version > 0 && stated >= frame, "its header gives an impossible version or size");
    require_intact(size == stated, join("it has ", size, " bytes, but was written with ", stated));
    left_ = size - frame;
  }

  void read_exactly(std::span<char> data) {
    require(read_bytes(file_.get(), data, name_) == data.size(), "the checkpoint ", name_,
            " was truncated while it was being read");
  }

  void bytes(std::span<char> data) {
    require_intact(data.size() <= left_, "its contents reach past its end");
    read_exactly(data);
    crc_.process_bytes(data.data(), data.size());
    left_ -= data.size();
  }

  std::string name_;
  File file_;
  std::uint64_t left_ = 0;  ///< bytes of the body not yet read
  boost::crc_32_type crc_;
};

}  // namespace bosekin::detail
