/// Reading a text file of bounded size, in any of the usual encodings, line by line.
#pragma once

#include <algorithm>
#include <boost/locale/encoding_utf.hpp>
#include <cstddef>
#include <cstdio>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

#include "bosekin/core/check.hpp"
#include "bosekin/core/number.hpp"
#include "bosekin/io/files/file.hpp"

namespace bosekin::detail {

inline constexpr std::size_t max_table_bytes = std::size_t{256} << 20;
/// Lower, because the size of a pipe is known only once all of it is in memory.
inline constexpr std::size_t max_piped_table_bytes = std::size_t{32} << 20;
inline constexpr std::size_t max_table_lines = 5'000'000;
inline constexpr std::size_t max_line_bytes = std::size_t{1} << 20;

/// Where a text came from, for the errors and doubts about it.
struct TextSource {
  std::string name;

  /// Named for its file, if it has one.
  [[nodiscard]] static TextSource of(const std::string& file, const char* otherwise) {
    return {file.empty() ? otherwise : path_text(file)};
  }

  template <class... Parts>
  [[nodiscard]] std::string about(const Parts&... parts) const {
    return join(name, ": ", parts...);
  }

  template <class... Parts>
  [[nodiscard]] std::string about_line(std::size_t line, const Parts&... parts) const {
    return join(name, ", line ", line, ": ", parts...);
  }

  template <class... Parts>
  [[noreturn]] void refuse(const Parts&... parts) const {
    throw std::invalid_argument(about(parts...));
  }

  template <class... Parts>
  [[noreturn]] void refuse_line(std::size_t line, const Parts&... parts) const {
    throw std::invalid_argument(about_line(line, parts...));
  }
};

inline void require_table_size(std::size_t bytes, const TextSource& source) {
  if (bytes <= max_table_bytes) return;
  source.refuse("it has ", bytes, " bytes, but a table may have at most ", max_table_bytes);
}

/// Enforces the limits on lines as the bytes arrive, before they are decoded.
class LineMeter {
 public:
  void add(std::string_view bytes, const TextSource& source) {
    while (true) {
      const auto end =
          std::find_if(bytes.begin(), bytes.end(), [](char c) { return c == '\n' || c == '\r'; });
      const std::size_t count = end - bytes.begin();
      length_ += count;
      if (length_ > max_line_bytes) {
        source.refuse_line(ended_ + 1, "it has more than ", max_line_bytes,
                           " bytes, the most a line may have");
      }
      // UTF-16 puts a zero byte between CR and LF.
      after_cr_ = after_cr_ && (count == 0 || (length_ == 1 && bytes[0] == '\0'));
      if (end == bytes.end()) return;
      if (*end == '\r' || !after_cr_) ++ended_;
      if (ended_ > max_table_lines) {
        source.refuse("it has more than ", max_table_lines, " lines, the most a table may have");
      }
      after_cr_ = *end == '\r';
      length_ = 0;
      bytes.remove_prefix(count + 1);
    }
  }

 private:
  std::size_t ended_ = 0;
  std::size_t length_ = 0;
  bool after_cr_ = false;
};

/// Calls visit(block) for the rest of a file, which is `plain` or else a pipe or a device.
template <class Visitor>
void for_each_block(std::FILE* file, bool plain, const TextSource& source, Visitor visit) {
  std::string block(std::size_t{1} << 16, '\0');
  std::size_t total = 0;
  LineMeter meter;
  while (const std::size_t count = read_bytes(file, block, source.name)) {
    total += count;
    if (!plain && total > max_piped_table_bytes) {
      source.refuse("it has more than ", max_piped_table_bytes,
                    " bytes, the most a pipe may bring; save it to a file, which may have ", max_table_bytes);
    }
    require_table_size(total, source);
    meter.add({block.data(), count}, source);
    visit(std::string_view(block.data(), count));
  }
}

/// A plain file is measured against the limits before any memory is set aside for it.
[[nodiscard]] inline std::string read_within_limits(const std::filesystem::path& path,
                                                    const TextSource& source) {
  const File file = open_to_read(path);
  const auto status = status_of(::fileno(file.get()));
  const bool plain = status && S_ISREG(status->st_mode);
  std::string bytes;
  if (plain) {
    require_table_size(status->st_size, source);
    for_each_block(file.get(), plain, source, [](std::string_view) {});
    if (std::fseek(file.get(), 0, SEEK_SET) != 0) throw_io_failure("read", source.name);
    bytes.reserve(status->st_size);
  }
  for_each_block(file.get(), plain, source, [&](std::string_view block) { bytes += block; });
  return bytes;
}

[[nodiscard]] inline std::string utf16_to_utf8(std::string_view bytes, const TextSource& source) {
  if (bytes.size() % 2 != 0) source.refuse("it is truncated: its UTF-16 text ends inside a character");
  const std::size_t high = bytes[0] == '\xfe' ? 0 : 1;
  std::u16string units;
  for (std::size_t k = 0; k < bytes.size(); k += 2) {
    units += static_cast<char16_t>(static_cast<unsigned char>(bytes[k + high]) << 8 |
                                   static_cast<unsigned char>(bytes[k + 1 - high]));
  }
  try {
    return boost::locale::conv::utf_to_utf<char>(units, boost::locale::conv::stop);
  } catch (const boost::locale::conv::conversion_error&) {
    source.refuse("it is damaged: it begins as UTF-16 text, but holds half a character");
  }
}

/// Replaces in place, in one pass, by something no longer.
inline void shorten_all(std::string& text, std::string_view from, std::string_view to) {
  std::size_t written = text.find(from);
  if (written == std::string::npos) return;
  for (std::size_t read = written; read < text.size();) {
    if (text[read] == from[0] && text.compare(read, from.size(), from) == 0) {
      for (const char c : to) text[written++] = c;
      read += from.size();
    } else {
      text[written++] = text[read++];
    }
  }
  text.resize(written);
}

/// Text with LF line ends and plain spaces and minus signs. The bytes of a legacy code page stay as they
/// are: they can occur only in titles, comments and ignored columns.
[[nodiscard]] inline std::string decode_text(std::string text, const TextSource& source) {
  if (text.starts_with("\xff\xfe") || text.starts_with("\xfe\xff")) text = utf16_to_utf8(text, source);
  shorten_all(text, "\r\n", "\n");
  std::replace(text.begin(), text.end(), '\r', '\n');
  if (const std::size_t zero = text.find('\0'); zero != std::string::npos) {
    source.refuse_line(std::count(text.data(), text.data() + zero, '\n') + 1,
                       "it holds a zero byte; it must be text, in UTF-8 or in UTF-16 with a byte-order mark");
  }
  shorten_all(text, "\xef\xbb\xbf", "");        // byte-order mark
  shorten_all(text, "\xc2\xa0", " ");           // no-break space
  shorten_all(text, "\xe2\x88\x92", "-");       // minus sign
  if (text.ends_with('\x1a')) text.pop_back();  // the end-of-file mark of DOS
  return text;
}

[[nodiscard]] inline std::string_view trimmed(std::string_view text, std::string_view padding = " \t") {
  text.remove_prefix(std::min(text.find_first_not_of(padding), text.size()));
  return text.substr(0, text.find_last_not_of(padding) + 1);
}

[[nodiscard]] inline bool is_quoted(std::string_view text) {
  return text.size() >= 2 && (text[0] == '"' || text[0] == '\'') && text.back() == text[0];
}

[[nodiscard]] inline std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = lower_case(c);
  return lower;
}

struct TextLine {
  std::string_view text;
  std::size_t number = 0;  ///< from 1
  bool ended = true;       ///< whether a line end follows
};

template <class Visitor>
void for_each_line(std::string_view text, Visitor visit) {
  for (std::size_t number = 1; !text.empty(); ++number) {
    const std::size_t end = std::min(text.find('\n'), text.size());
    visit(TextLine{text.substr(0, end), number, end < text.size()});
    text.remove_prefix(std::min(end + 1, text.size()));
  }
}

}  // namespace bosekin::detail
