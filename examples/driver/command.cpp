#include "command.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <exception>
#include <new>
#include <stdexcept>
#include <string>

#include "job.hpp"
#include "progress.hpp"

namespace driver {
namespace {

constexpr int failed = 1, refused = 2;

void say(const char* message) { std::fprintf(stderr, "bosekin: error: %s\n", message); }

/// A closed standard stream would give its number to the next file that is opened, and its text to that file.
/// Its stand-in is read-only, so that writing still fails.
void occupy_closed_streams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    require(fcntl(stream, F_GETFD) != -1 || open("/dev/null", O_RDONLY) == stream, "stream ", stream,
            " is closed, and /dev/null cannot stand in for it");
  }
}

void answer(const std::string& text) {
  if (std::fputs(text.c_str(), stdout) < 0 || std::fflush(stdout) != 0)
    throw std::runtime_error("cannot write standard output");
}

void finish(Job& job, bool quiet) {
  const bk::Run& run = job.run();
  const bool speaks = job.machine().rank() == 0;
  if (job.saves()) Schedule::catch_stops();
  Progress progress(speaks && !quiet, run.time(), run.times().back());
  std::size_t warned = 0;
  const auto tell = [&](bool has_row) {
    const std::vector<bk::Doubt> doubts = run.doubts();
    for (; speaks && warned < doubts.size(); ++warned) progress.warn(doubts[warned].text);
    if (!has_row) return;
    progress.clear();
    job.record_row();
  };
  job.open();
  tell(!job.resumed());
  while (!run.finished()) {
    tell(job.step());
    progress.show(run.time());
  }
  progress.clear();
  job.close();
}

/// Every rank meets the same errors, so the first speaks for all; only memory can fail on one alone.
int serve(const RequestReader& read) {
  const Machine machine(1);
  int status = refused;
  try {
    const Request request = read(machine);
    if (!request.answer.empty()) {
      status = failed;
      machine.on_first_rank([&] { answer(request.answer); });
      return 0;
    }
    if (!request.checkpoint.empty()) Schedule::catch_warnings();
    Job job(request);
    status = failed;
    finish(job, request.quiet);
    return 0;
  } catch (const std::bad_alloc&) {
    say("out of memory");
    Launch::abort_others();
    return failed;
  } catch (const std::exception& error) {
    if (machine.rank() == 0) say(error.what());
    return status;
  }
}

}  // namespace

int run_command(const RequestReader& read) {
  std::signal(SIGXFSZ, SIG_IGN);  // a file that grows past its limit becomes an ordinary write error
  try {
    occupy_closed_streams();
    const Launch launch;
    return serve(read);
  } catch (const std::exception& error) {
    say(error.what());
    return refused;
  }
}

}  // namespace driver
