/// The `# name = value` lines of a table that bear on its reading.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "bosekin/io/table/columns.hpp"
#include "bosekin/io/table/fields.hpp"
#include "bosekin/io/table/number.hpp"
#include "bosekin/io/text/escape.hpp"
#include "bosekin/io/text/text_input.hpp"

namespace bosekin::detail {

/// What a table says beside f.
struct TableNotes {
  std::optional<double> condensate;
  std::optional<double> time;
  bool snapshot = false;
  std::vector<std::string> doubts;
};

struct StatedNumber {
  double value = 0;
  std::size_t line = 0;
};

/// Collects the lines that state one name. They are judged only if the value is asked for.
/// It keeps views of the text, and of the name.
class TableSetting {
 public:
  explicit TableSetting(std::string_view name) : name_(name) {}

  /// Only the first name on a line counts, so that a value such as a file name cannot state another.
  void add(std::string_view text, std::size_t line) {
    const std::size_t sign = text.find_first_of("=:");
    if (sign == text.npos || plain_name(trimmed(text.substr(0, sign), line_padding)) != plain_name(name_))
      return;
    const std::string_view value = text.substr(sign + 1);
    values_.push_back({trimmed(value.substr(0, value.find('#')), line_padding), line});
  }

  [[nodiscard]] std::optional<StatedNumber> number(bool comma_is_decimal, const TextSource& source) const {
    std::optional<StatedNumber> stated;
    for (const TextLine& line : values_) {
      const auto value = parse_number(line.text);
      if (!value || *value < 0 || (!comma_is_decimal && may_group_thousands(line.text, ','))) {
        source.refuse_line(line.number, name_, " = ", excerpt(line.text),
                           ", but it must be one finite number >= 0, with a decimal point");
      }
      if (stated && stated->value != *value) {
        source.refuse_line(line.number, name_, " = ", *value, ", but line ", stated->line, " has ", name_,
                           " = ", stated->value, "; remove one of them");
      }
      stated = {*value, line.number};
    }
    return stated;
  }

 private:
  std::string_view name_;
  std::vector<TextLine> values_;
};

}  // namespace bosekin::detail
