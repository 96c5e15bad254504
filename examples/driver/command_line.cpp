#include "command_line.hpp"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <span>

#include "bosekin/core/version.hpp"
#include "config_file.hpp"
#include "sharing.hpp"

namespace driver {
namespace {

std::vector<Option> all_options() {
  std::vector<Option> options = bk::run_options();
  options.insert(
      options.end(),
      {{"threads", "N", "in each process [all cores]"},
       {"output", "FILE", "write the table there [standard output]"},
       {"snapshots", "DIR", "write f at each output time, to DIR/0000.txt, 0001.txt, ... [none]"},
       {"checkpoint", "FILE", "save the run there at each output time, and on SIGINT or SIGTERM [none]"},
       {"checkpoint-every", "SECONDS", "also save by the clock; SIGUSR1 saves and goes on [600]"},
       {"resume", "FILE", "go on from a checkpoint, with its settings [none]"},
       {"force", "", "allow overwriting files [off]"},
       {"quiet", "", "show no progress; warnings still appear [off]"},
       {"config", "FILE", "options as name = value lines, TOML or INI; the command line wins [none]"}});
  return options;
}

/// Moves one option out of `given`.
template <class T>
bool take(Given& given, const std::string& name, T& field) {
  const auto option = given.extract(name);
  if (option) bk::text::read_value(name, option.mapped(), field);
  return static_cast<bool>(option);
}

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
  CLI::App app(
      "Solves the Boltzmann equation for scalar particles with 2 <-> 2 scattering and a condensate.\n"
      "With no options, it runs the expanding case of arXiv:1506.05580.\n"
      "Q is the unit of momentum. Defaults are in [brackets]; S is the scale of the start, in Q,\n"
      "which is sqrt(2 / alpha) for the Gaussian with beta >= 0.\n",
      "bosekin");
  app.set_version_flag("--version", join("bosekin ", bk::version));
  app.footer("Exit codes: 0 done; 2 bad input, refused before any work; 1 failed on the way.");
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
  Given& given = request.settings;
  if (take(given, "config", request.config))
    given.merge(read_for_all(machine, [&] { return read_config(request.config, options); }));
  take(given, "output", request.output);
  take(given, "snapshots", request.snapshots);
  take(given, "checkpoint", request.checkpoint);
  take(given, "resume", request.resume);
  take(given, "force", request.force);
  take(given, "quiet", request.quiet);
  if (double seconds = 0; take(given, "checkpoint-every", seconds)) request.checkpoint_every = seconds;
  require(!request.checkpoint_every || !request.checkpoint.empty(),
          "--checkpoint-every would be ignored: it needs --checkpoint");
  machine.on_each_rank([&] {
    if (int threads = 0; take(given, "threads", threads)) request.threads = threads;
  });
  return request;
}

}  // namespace driver
