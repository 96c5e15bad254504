#include "bosekin/io/read_distribution.hpp"
#include "fuzz/target.hpp"
#include "io/soundness.hpp"

/// The input's length picks the settings, so that every sample file is a seed as it stands.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  bosekin::ReadSettings settings{.mass = size % 4 == 3 ? 0 : 0.1};
  if (size % 7 == 0) settings.columns = {"p", "f"};
  if (size % 7 == 1) settings.columns = {"omega", "pz", "f"};
  return fuzz::try_reading(data, size, "the table", [&](std::string_view text) {
    fuzz::expect(io_test::is_sound(bosekin::parse_distribution(text, settings)),
                 "a table that is read is sound");
  });
}
