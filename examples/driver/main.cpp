/// The bosekin command. See docs/driver.md.
#include <csignal>
#include <cstdio>
#include <exception>
#include <new>

#include "run.hpp"

namespace {

constexpr int failed = 1, refused = 2;

void say(const char* message) { std::fprintf(stderr, "bosekin: error: %s\n", message); }

/// Every rank meets the same errors, so the first speaks for all; only memory can fail on one alone.
int run(int argc, const char* const* argv) {
  const driver::Machine machine(1);
  int status = refused;
  try {
    driver::Request request;
    machine.on_each_rank([&] { request = driver::read_command_line(argc, argv); });
    if (!request.answer.empty()) {
      if (machine.rank() == 0) std::fputs(request.answer.c_str(), stdout);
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
    const driver::Launch launch;
    return run(argc, argv);
  } catch (const std::exception& error) {
    say(error.what());
    return refused;
  }
}
