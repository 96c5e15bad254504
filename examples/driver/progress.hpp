/// What the driver says on standard error while it runs.
#pragma once

#include <chrono>
#include <string_view>

namespace driver {

class Progress {
 public:
  /// The progress line appears only if `wanted`, and standard error is a terminal.
  Progress(bool wanted, double from, double to);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() { clear(); }

  void show(double time);
  void clear();
  void warn(std::string_view text);

 private:
  using Clock = std::chrono::steady_clock;

  bool enabled_;
  bool visible_ = false;
  double from_, to_;
  Clock::time_point started_ = Clock::now(), shown_ = started_;
};

}  // namespace driver
