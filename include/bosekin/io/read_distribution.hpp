/// Initial tables, as people save them. docs/formats.md lists the forms and the limits.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "bosekin/core/check.hpp"
#include "bosekin/io/table/reader.hpp"
#include "bosekin/io/tabulated_distribution.hpp"
#include "bosekin/io/text/escape.hpp"
#include "bosekin/io/text/text_input.hpp"

namespace bosekin {

/// What the reader must know beside the text.
struct ReadSettings {
  double mass = 0.1;  ///< must be the solver's mass: it relates omega to the table's momenta
  std::vector<std::string> columns = {};  ///< the names of the columns, for a table that has none
  std::string file = {};  ///< for parse_distribution's errors and doubts: the path that the text came from
};

/// Reads a table with the columns `omega pz f`, `pperp pz f`, `p costheta f`, `p f` or `omega f`. One that is
/// damaged, ambiguous or too large throws std::invalid_argument, with the file, the line and the cause.
[[nodiscard]] inline TabulatedDistribution read_distribution(const std::filesystem::path& path,
                                                             const ReadSettings& settings) {
  detail::require_between("mass", settings.mass, 0, detail::max_table_momentum);
  const detail::TextSource source{detail::path_text(path)};
  return TabulatedDistribution(
      detail::read_table(detail::read_within_limits(path, source), settings.mass, settings.columns, source));
}

/// The same for the contents of such a file.
[[nodiscard]] inline TabulatedDistribution parse_distribution(std::string_view text,
                                                              const ReadSettings& settings) {
  detail::require_between("mass", settings.mass, 0, detail::max_table_momentum);
  const auto source = detail::TextSource::of(settings.file, "the table");
  detail::require_table_size(text.size(), source);
  detail::LineMeter().add(text, source);
  return TabulatedDistribution(
      detail::read_table(std::string(text), settings.mass, settings.columns, source));
}

}  // namespace bosekin
