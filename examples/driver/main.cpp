/// The bosekin command. See docs/driver.md.
#include "command.hpp"
#include "command_line.hpp"

int main(int argc, char** argv) {
  return driver::run_command(
      [&](const driver::Machine& machine) { return driver::read_command_line(argc, argv, machine); });
}
