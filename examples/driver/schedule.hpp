/// When to save a checkpoint between output times: by the clock, and on signals.
#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <csignal>
#include <utility>

#include "machine.hpp"

namespace driver {

class Schedule {
 public:
  enum class Action { go_on, save, save_and_stop };

  /// From now on SIGUSR1 asks for a checkpoint.
  static void catch_warnings() {
    catch_signal(
        SIGUSR1, [](int /*signal*/) { warned = true; }, 0);
  }

  /// From now on SIGINT and SIGTERM ask for a last one; a second signal of the same kind ends the process at
  /// once.
  static void catch_stops() {
    for (const int signal : {SIGINT, SIGTERM})
      catch_signal(
          signal, [](int /*signal*/) { stopped = true; }, SA_RESETHAND);
  }

  explicit Schedule(double seconds) : interval_(seconds) {}

  /// What all ranks do before their next step, whichever of them got a signal. The clock asks for a
  /// checkpoint if one more step like the last would pass the interval.
  [[nodiscard]] Action next(const Machine& machine) {
    const Clock::time_point now = Clock::now();
    const bool due = (now - saved_) + (now - std::exchange(asked_, now)) >= interval_;
    std::array<double, 2> votes{stopped ? 1.0 : 0.0, warned.exchange(false) || due ? 1.0 : 0.0};
    machine.sum(votes);
    if (votes[0] > 0) return Action::save_and_stop;
    return votes[1] > 0 ? Action::save : Action::go_on;
  }

  void note_saved() { saved_ = asked_ = Clock::now(); }

 private:
  using Clock = std::chrono::steady_clock;

  static void catch_signal(int signal, void (*handler)(int), unsigned flags) {
    struct sigaction action {};
    action.sa_handler = handler;
    action.sa_flags = static_cast<int>(flags | SA_RESTART);
    sigaction(signal, &action, nullptr);
  }

  static inline std::atomic<bool> warned = false, stopped = false;
  std::chrono::duration<double> interval_;
  Clock::time_point saved_ = Clock::now(), asked_ = saved_;
};

}  // namespace driver
