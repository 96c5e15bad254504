#include "bosekin/io/config.hpp"

#include "fuzz/target.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  return fuzz::try_reading(data, size, "the config file", [](std::string_view text) {
    static const bosekin::ConfigSettings settings{.names = {"g4", "statistics", "quiet", "radial-nodes"},
                                                  .lists = {"times"}};
    for (const auto& [name, value] : bosekin::parse_config(text, settings)) {
      fuzz::expect(value.find_first_of(std::string_view("\r\n\0", 3)) == value.npos, "a value is one line");
    }
  });
}
