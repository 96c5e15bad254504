#include "bosekin/io/config.hpp"

#include <doctest/doctest.h>

#include "bosekin/io/read_input.hpp"
#include "io/scratch.hpp"

namespace io_test {

using bosekin::Config;

const bosekin::ConfigSettings some_options{.names = {"statistics", "quiet", "output", "radial-nodes"},
                                           .lists = {"times"}};

Config config(const std::string& text) { return bosekin::parse_config(text, some_options); }

TEST_CASE("A file from Python's configparser is read, with its values as written") {
  const char* const path = BOSEKIN_TEST_DIR "/io/data/configparser.ini";
  const Config expected{{"statistics", "Bose"}, {"quiet", "True"}, {"times", "1"}};
  CHECK(bosekin::read_config(path, some_options) == expected);
  CHECK(config(bosekin::read_input(path)) == expected);
  CHECK(config("[DEFAULT]\r\nStatistics: Bose\r\n[bosekin]\r\n  quiet=True ; why not\r\ntimes: 1") ==
        expected);
  CHECK(config("radial_nodes = 8").at("radial-nodes") == "8");
  CHECK(config("times: log:1:10:5").at("times") == "log:1:10:5");
}

TEST_CASE("A list may have brackets, commas or spaces, on any number of lines") {
  for (const char* list :
       {"1,2", "1, 2,", "1 2", "[1, 2]", "[\"1\" , '2']", "\"1,2\"", "[\n1, # first\n2,\n]", "\n\t1\n\t2"})
    CHECK(config(std::string("times = ") + list).at("times") == "1,2");
}

TEST_CASE("Quotes keep spaces, commas and comment marks, and a backslash escapes nothing but them") {
  const std::vector<std::pair<std::string, std::string>> values{{R"("a b, c")", "a b, c"},
                                                                {R"('a #1' # note)", "a #1"},
                                                                {R"(a#1;2)", "a#1;2"},
                                                                {R"("C:\new\table")", R"(C:\new\table)"},
                                                                {R"("a \\ \u0041")", R"(a \\ \u0041)"},
                                                                {R"("say \"a\"" # note)", R"(say "a")"},
                                                                {R"(it's.txt # note)", "it's.txt"},
                                                                {R"(["a"])", "a"},
                                                                {R"(x=1:2)", "x=1:2"}};
  for (const auto& item : values) CHECK(config("output = " + item.first).at("output") == item.second);
}

TEST_CASE("A line that is not understood is refused with its number") {
  const std::vector<std::pair<std::string, std::string>> faults{
      {"[run]", "is a section"},
      {"quiet", "must have the form"},
      {"colour = red", "is not an option"},
      {"quiet =", "has no value"},
      {"times = [1,\n2", "must end with ]"},
      {"output = a b", "has 2 values"},
      {"output = \"a b\"c", "follows a closing quote"},
      {"statistics: fermi", "is set twice"}};
  for (const auto& fault : faults) {
    const std::string message = error_of([&] { return config("statistics = bose\n" + fault.first); });
    CHECK(message == Mentions{"the config file, line 2: "});
    CHECK(message == Mentions{fault.second});
  }
  CHECK(error_of([] { return bosekin::parse_config("x", {.file = "run.ini"}); }) ==
        Mentions{"\"run.ini\", line 1"});
  CHECK(error_of([] { return config(std::string(4'194'305, '\n')); }) == Mentions{"at most 4194304"});
}

}  // namespace io_test
