#include "request.hpp"

#include "config_file.hpp"
#include "sharing.hpp"

namespace driver {
namespace {

/// Moves one option out of `given`.
template <class T>
bool take(Given& given, const std::string& name, T& field) {
  const auto option = given.extract(name);
  if (option) bk::text::read_value(name, option.mapped(), field);
  return static_cast<bool>(option);
}

}  // namespace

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

Request read_request(Given given, const Machine& machine) {
  const std::vector<Option> options = all_options();
  Request request;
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
  request.settings = std::move(given);
  return request;
}

}  // namespace driver
