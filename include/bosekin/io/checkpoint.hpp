/// Checkpoints: named texts and arrays that come back from a file bit for bit.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "bosekin/core/check.hpp"
#include "bosekin/io/files/checkpoint_format.hpp"
#include "bosekin/io/text/escape.hpp"

namespace bosekin {

/// What a run needs to go on. Names and texts may hold any bytes. Threads may share one that none changes.
struct Checkpoint {
  std::vector<std::pair<std::string, std::string>> settings;  ///< name and value, in order; no name twice
  /// The numbers, by name.
  std::map<std::string, std::vector<double>, std::less<>> arrays;

  /// Throws std::invalid_argument if there is no such setting.
  [[nodiscard]] std::string setting(std::string_view name) const {
    const auto found =
        std::find_if(settings.begin(), settings.end(), [&](const auto& item) { return item.first == name; });
    detail::require(found != settings.end(), "the checkpoint has no setting ", detail::excerpt(name));
    return found->second;
  }

  /// Throws std::invalid_argument if there is no such array.
  [[nodiscard]] const std::vector<double>& array(std::string_view name) const& {
    const auto found = arrays.find(name);
    detail::require(found != arrays.end(), "the checkpoint has no array ", detail::excerpt(name));
    return found->second;
  }

  /// A temporary gives a copy, which cannot dangle.
  [[nodiscard]] std::vector<double> array(std::string_view name) const&& { return array(name); }
};

namespace detail {

/// The two lengths in each setting and each array.
inline constexpr std::size_t checkpoint_entry_size = 16;

[[nodiscard]] inline std::uint64_t checkpoint_size(const Checkpoint& checkpoint) {
  std::uint64_t size = checkpoint_header_size + 2 * sizeof(std::uint64_t) + checkpoint_checksum_size;
  for (const auto& [name, value] : checkpoint.settings) {
    size += checkpoint_entry_size + name.size() + value.size();
  }
  for (const auto& [name, values] : checkpoint.arrays) {
    size += checkpoint_entry_size + name.size() + values.size() * sizeof(double);
  }
  return size;
}

}  // namespace detail

/// Creates or replaces the file atomically: at every moment `path` holds the old checkpoint or the new one.
/// To protect a file that may be there already, call check_writable first. A failed write throws
/// std::system_error, and leaves the folder as it was.
inline void write_checkpoint(const std::filesystem::path& path, const Checkpoint& checkpoint) {
  std::set<std::string_view> names;
  for (const auto& [name, value] : checkpoint.settings) {
    detail::require(names.insert(name).second, "the checkpoint has the setting ", detail::excerpt(name),
                    " twice, but each name must occur once");
  }
  detail::CheckpointEncoder out(path, detail::checkpoint_size(checkpoint));
  out.count(checkpoint.settings.size());
  for (const auto& [name, value] : checkpoint.settings) {
    out.text(name);
    out.text(value);
  }
  out.count(checkpoint.arrays.size());
  for (const auto& [name, values] : checkpoint.arrays) {
    out.text(name);
    out.array(values);
  }
  out.finish();
}

/// Throws std::invalid_argument, saying which, for a file that is truncated, altered, newer, or no
/// checkpoint.
[[nodiscard]] inline Checkpoint read_checkpoint(const std::filesystem::path& path) {
  detail::CheckpointDecoder in(path);
  Checkpoint checkpoint;
  std::set<std::string> names;
  for (std::size_t left = in.count(detail::checkpoint_entry_size); left > 0; --left) {
    std::string name = in.text();
    in.require_intact(names.insert(name).second, "a setting occurs twice");
    checkpoint.settings.emplace_back(std::move(name), in.text());
  }
  for (std::size_t left = in.count(detail::checkpoint_entry_size); left > 0; --left) {
    std::string name = in.text();
    in.require_intact(checkpoint.arrays.emplace(std::move(name), in.array()).second, "an array occurs twice");
  }
  in.finish();
  return checkpoint;
}

}  // namespace bosekin
