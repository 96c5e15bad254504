/// One rank reads each input for all: the others may see another file of that name, or none, and a pipe can
/// be read only once. Each `share` gives every rank the first rank's value.
#pragma once

#include <map>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "bosekin/io/checkpoint.hpp"
#include "machine.hpp"

namespace driver {

[[nodiscard]] inline std::size_t shared_size(const Machine& machine, std::size_t size) {
  machine.broadcast(std::as_writable_bytes(std::span(&size, 1)));
  return size;
}

/// A string, or a vector of numbers.
template <class Array>
requires std::is_arithmetic_v<typename Array::value_type>
void share(const Machine& machine, Array& array) {
  array.resize(shared_size(machine, array.size()));
  machine.broadcast(std::as_writable_bytes(std::span(array)));
}

template <class Value>
void share(const Machine& machine, std::vector<std::pair<std::string, Value>>& entries) {
  entries.resize(shared_size(machine, entries.size()));
  for (auto& [name, value] : entries) {
    share(machine, name);
    share(machine, value);
  }
}

template <class Value>
void share(const Machine& machine, std::map<std::string, Value, std::less<>>& map) {
  std::vector<std::pair<std::string, Value>> entries;
  entries.reserve(map.size());
  for (auto& [name, value] : map) entries.emplace_back(name, std::move(value));
  share(machine, entries);
  map.clear();
  for (auto& [name, value] : entries) map.emplace(name, std::move(value));
}

inline void share(const Machine& machine, bk::Checkpoint& checkpoint) {
  share(machine, checkpoint.settings);
  share(machine, checkpoint.arrays);
}

/// What `read` returns on the first rank. If it throws there, it throws everywhere.
template <class Read>
[[nodiscard]] auto read_for_all(const Machine& machine, Read read) {
  decltype(read()) result;
  machine.on_first_rank([&] { result = read(); });
  share(machine, result);
  return result;
}

}  // namespace driver
