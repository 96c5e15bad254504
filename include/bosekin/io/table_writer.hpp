/// Whitespace tables that numpy.loadtxt and gnuplot read as they are.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdio>
#include <filesystem>
#include <initializer_list>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "bosekin/core/check.hpp"
#include "bosekin/io/files/file.hpp"
#include "bosekin/io/output_file.hpp"
#include "bosekin/io/text/escape.hpp"

namespace bosekin {

/// How a `TableWriter` opens its file.
struct TableWriterSettings {
  bool overwrite = false;  ///< whether an existing file may be replaced
};

/// Writes `# name = value` lines, a line of column names, and rows of numbers that read back exactly.
/// The output is ASCII: in a value or a comment, a backslash is doubled and other bytes become \xNN.
///
/// A failed write throws std::system_error, naming the file. Lines are buffered, so end with close(): the
/// destructor also writes them, but cannot report a failure. Threads may not share a writer.
class TableWriter {
 public:
  /// Creates the file. Devices such as /dev/null and pipes need no `overwrite`.
  explicit TableWriter(const std::filesystem::path& path, const TableWriterSettings& settings = {})
      : owned_(detail::create_file(path, settings.overwrite)), name_(detail::path_text(path)) {}

  /// Writes to a stream that the caller keeps open, and closes. Errors call it `name`.
  explicit TableWriter(std::FILE* stream, std::string name = "standard output")
      : borrowed_(stream), name_(std::move(name)) {
    detail::require(stream != nullptr, "the stream for ", name_, " is null, but it must be open");
  }

  /// Writes `# text`.
  void comment(std::string_view text) { write_line(detail::join("# ", detail::ascii_escaped(text))); }

  /// Writes `# name = value`, for a text, a path, a bool or a finite number.
  template <class T>
  void setting(std::string_view name, const T& value) {
    require_name(name);
    if constexpr (std::floating_point<T>) require_result(name, static_cast<double>(value));
    if constexpr (std::same_as<T, bool>) {
      comment(detail::join(name, " = ", value ? "true" : "false"));
    } else {
      comment(detail::join(name, " = ", value));
    }
  }

  /// Writes the names of the columns: once, just before the first row.
  void columns(std::vector<std::string> names) {
    detail::require(columns_.empty(), "the columns of ", name_, " are named twice, but must be named once");
    detail::require(!names.empty(), name_, " has 0 columns, but it must have at least 1");
    std::string line = "#";
    for (const std::string& name : names) {
      require_name(name);
      line += detail::join(" ", name);
    }
    write_line(std::move(line));
    columns_ = std::move(names);
  }

  /// Writes one number for each column. NaN or infinity throws std::runtime_error, and writes nothing.
  void row(std::span<const double> values) {
    detail::require(!columns_.empty(), "the columns of ", name_, " must be named before its first row");
    detail::require(values.size() == columns_.size(), "a row of ", name_, " has ", values.size(),
                    " numbers, but it must have ", columns_.size());
    std::string line;
    for (std::size_t k = 0; k < values.size(); ++k) {
      require_result(columns_[k], values[k]);
      if (k > 0) line += ' ';
      line += detail::to_text(values[k]);
    }
    write_line(std::move(line));
  }

  void row(std::initializer_list<double> values) { row(std::span(values.begin(), values.size())); }

  /// Hands the lines so far to the system, where other programs see them.
  void flush() { detail::flush_file(stream(), name_); }

  /// Flushes, and closes the file if the writer opened it. Nothing can be written afterwards.
  void close() {
    if (owned_) detail::close_file(std::move(owned_), name_);
    if (borrowed_ != nullptr) detail::flush_file(std::exchange(borrowed_, nullptr), name_);
  }

 private:
  static void require_name(std::string_view name) {
    const auto allowed = [](char c) { return c > ' ' && c <= '~' && c != '=' && c != '\\'; };
    detail::require(!name.empty() && std::all_of(name.begin(), name.end(), allowed), "the name ",
                    detail::excerpt(name), " must be one word of printable ASCII, without = or \\");
  }

  void require_result(std::string_view name, double value) const {
    if (std::isfinite(value)) return;
    throw std::runtime_error(
        detail::join("cannot write ", name, " = ", value, " to ", name_, ": it must be finite"));
  }

  [[nodiscard]] std::FILE* stream() const {
    detail::require(owned_ || borrowed_ != nullptr, "cannot write ", name_, ": it has been closed");
    return owned_ ? owned_.get() : borrowed_;
  }

  void write_line(std::string line) {
    line += '\n';
    detail::write_bytes(stream(), line, name_);
  }

  detail::File owned_;
  std::FILE* borrowed_ = nullptr;
  std::string name_;
  std::vector<std::string> columns_;
};

}  // namespace bosekin
