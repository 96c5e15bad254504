#include "command_line.hpp"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <span>

#include "bosekin/core/version.hpp"
#include "sharing.hpp"

namespace driver {
namespace {

/// A forgotten value must not make the next option one: `--output --force` names no file.
void check_values(std::span<const char* const> words, const std::vector<Option>& options) {
  for (std::size_t k = 1; k + 1 < words.size(); ++k) {
    const std::string_view word = words[k], next = words[k + 1];
    const auto takes_value = [&](const Option& option) {
      return !option.value.empty() && word == join("--", option.name);
    };
    if (!(next.starts_with("--") || next == "-h") ||
        std::none_of(options.begin(), options.end(), takes_value))
      continue;
    require(false, word, " is followed by ", bk::text::excerpt(next), ", but it needs a value; write ", word,
            "=VALUE for one that starts with --");
  }
}

/// A request that holds every option of the command line among its settings.
Request parse(int argc, const char* const* argv, const std::vector<Option>& options) {
  CLI::App app(about, "bosekin");
  app.set_version_flag("--version", join("bosekin ", bk::version));
  app.footer(exit_codes);
  for (const Option& option : options) {
    const std::string name = join("--", option.name), help(option.help);
    if (option.value.empty()) {
      app.add_flag(name)->description(help);
    } else {
      app.add_option(name)->description(help)->type_name(std::string(option.value))->expected(1);
    }
  }

  check_values({argv, static_cast<std::size_t>(argc)}, options);
  Request request;
  Given& given = request.settings;
  try {
    app.parse(argc, argv);
    for (const Option& option : options) {
      const std::vector<std::string>& values = app.get_option(join("--", option.name))->results();
      require(values.size() <= 1, "--", option.name, " has ", values.size(), " values, but it must have 1");
      if (!values.empty()) given.emplace(option.name, values[0]);
    }
  } catch (const CLI::CallForHelp&) {
    request.answer = app.help();
  } catch (const CLI::CallForVersion& version) {
    request.answer = join(version.what(), "\n");
  } catch (const CLI::ParseError& error) {
    require(false, bk::text::ascii_escaped(error.what()), "; --help lists the options");
  }
  return request;
}

void require_same_on_all_ranks(const Request& request, const Machine& machine) {
  Given own = request.settings;
  own.erase("threads");
  own.emplace("help", request.answer);
  Given first = own;
  share(machine, first);
  machine.on_each_rank([&] {
    require(own == first, "rank ", machine.rank(),
            " has other options than rank 0, but the ranks share one run, so only --threads may differ");
  });
}

}  // namespace

Request read_command_line(int argc, const char* const* argv, const Machine& machine) {
  const std::vector<Option> options = all_options();
  Request request;
  machine.on_each_rank([&] { request = parse(argc, argv, options); });
  require_same_on_all_ranks(request, machine);
  return request.answer.empty() ? read_request(std::move(request.settings), machine) : request;
}

}  // namespace driver
