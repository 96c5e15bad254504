#include "bosekin/core/number.hpp"

#include <doctest/doctest.h>

#include <bit>
#include <cstdint>
#include <random>
#include <vector>

#include "bosekin/core/check.hpp"

namespace io_test {

TEST_CASE("Without from_chars, a number ends and fails where the standard says") {
  struct Case {
    std::string_view text;
    std::ptrdiff_t length;
    double value;  ///< 7 if it must be left alone
    std::errc error = {};
  };
  constexpr auto invalid = std::errc::invalid_argument, range = std::errc::result_out_of_range;
  for (const Case& expected :
       std::vector<Case>{{"1.5e3x", 5, 1500},
                         {"-.5", 3, -0.5},
                         {"5.", 2, 5},
                         {"1e", 1, 1},
                         {"1e+", 1, 1},
                         {"1E-2", 4, 0.01},
                         {"0x10", 1, 0},
                         {"1,5", 1, 1},
                         {"-Infinite", 4, -INFINITY},
                         {"0e99999999999999999999", 22, 0},
                         {"5e-324", 6, 5e-324},
                         {"9007199254740993", 16, 9007199254740992.0},
                         {"9007199254740993.00000000000000000001", 37, 9007199254740994.0},
                         {"1e309", 5, 7, range},
                         {"1e-400", 6, 7, range},
                         {"", 0, 7, invalid},
                         {"+1", 0, 7, invalid},
                         {" 1", 0, 7, invalid},
                         {"-.e1", 0, 7, invalid}}) {
    CAPTURE(std::string(expected.text));
    for (const auto read : {bosekin::detail::read_with_strtod, bosekin::detail::read_number<double>}) {
      double value = 7;
      const char* const first = expected.text.data();
      const auto result = read(first, first + expected.text.size(), value);
      CHECK(result.ptr - first == expected.length);
      CHECK(result.ec == expected.error);
      CHECK(value == expected.value);
    }
  }
}

TEST_CASE("Without from_chars, every double comes back from its shortest text") {
  std::mt19937_64 random(1);
  for (int trial = 0; trial < 2000; ++trial) {
    const auto written = std::bit_cast<double>(random());
    const std::string text = bosekin::detail::to_text(written);
    double value = 0;
    REQUIRE(bosekin::detail::read_with_strtod(text.data(), text.data() + text.size(), value).ptr ==
            text.data() + text.size());
    REQUIRE((value == written || (std::isnan(value) && std::isnan(written))));
  }
}

}  // namespace io_test
