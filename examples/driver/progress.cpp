#include "progress.hpp"

#include <unistd.h>

#include <cmath>
#include <cstdio>

#include "common.hpp"

namespace driver {

Progress::Progress(bool wanted, double from, double to)
    : enabled_(wanted && isatty(STDERR_FILENO) != 0), from_(from), to_(to) {}

void Progress::show(double time) {
  const Clock::time_point now = Clock::now();
  if (!enabled_ || time <= from_ || now - shown_ < std::chrono::milliseconds(200)) return;
  shown_ = now;
  // Steps lengthen as a run settles, so the work goes roughly as the logarithm of the time since the start.
  const double unit = from_ > 0 ? from_ / 20 : to_ / 1000;
  const double done = std::log1p((time - from_) / unit) / std::log1p((to_ - from_) / unit);
  const double left = std::chrono::duration<double>(now - started_).count() * (1 / done - 1);
  const std::string estimate =
      left < 120 ? join(std::ceil(left), " s") : join(rounded(std::ceil(left / 60), 6), " min");
  std::fputs(
      join("\rtime ", rounded(time, 4), " of ", rounded(to_, 4), ", about ", estimate, " left\033[K").c_str(),
      stderr);
  visible_ = true;
}

void Progress::clear() {
  if (visible_) std::fputs("\r\033[K", stderr);
  visible_ = false;
}

void Progress::warn(std::string_view text) {
  clear();
  std::fputs(join("bosekin: warning: ", text, "\n").c_str(), stderr);
}

}  // namespace driver
