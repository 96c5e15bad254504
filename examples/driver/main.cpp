/// The bosekin command. See docs/driver.md.
#include <fcntl.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <exception>
#include <new>
#include <stdexcept>
#include <string>

#include "run.hpp"

namespace {

constexpr int failed = 1, refused = 2;

void say(const char* message) { std::fprintf(stderr, "bosekin: error: %s\n", message); }

/// A closed standard stream would give its number to the next file that is opened, and its text to that file.
/// Its stand-in is read-only, so that writing still fails.
void occupy_closed_streams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    driver::require(fcntl(stream, F_GETFD) != -1 || open("/dev/null", O_RDONLY) == stream, "stream ", stream,
                    " is closed, and /dev/null cannot stand in for it");
  }
}

void answer(const std::string& text) {
  if (std::fputs(text.c_str(), stdout) < 0 || std::fflush(stdout) != 0)
    throw std::runtime_error("cannot write standard output");
}

/// Every rank meets the same errors, so the first speaks for all; only memory can fail on one alone.
int run(int argc, const char* const* argv) {
  const driver::Machine machine(1);
  int status = refused;
  try {
    driver::Request request = driver::read_command_line(argc, argv, machine);
    if (!request.answer.empty()) {
      status = failed;
      machine.on_first_rank([&] { answer(request.answer); });
      return 0;
    }
    driver::Run job(std::move(request));
    status = failed;
    job.finish();
    return 0;
  } catch (const std::bad_alloc&) {
    say("out of memory");
    driver::Launch::abort_others();
    return failed;
  } catch (const std::exception& error) {
    if (machine.rank() == 0) say(error.what());
    return status;
  }
}

}  // namespace

int main(int argc, char** argv) {
  std::signal(SIGXFSZ, SIG_IGN);  // a file that grows past its limit becomes an ordinary write error
  try {
    occupy_closed_streams();
    const driver::Launch launch;
    return run(argc, argv);
  } catch (const std::exception& error) {
    say(error.what());
    return refused;
  }
}
