/// Random numbers that are the same with every compiler and standard library.
#pragma once

#include <array>
#include <cstdint>

namespace bosekin::detail {

/// The SplitMix64 generator: a counter, scrambled. Its whole state is one word.
class Random {
 public:
  explicit Random(std::uint64_t state) : state_(state) {}

  /// Another generator, fixed by this one's state and `label`, and unrelated to it.
  [[nodiscard]] Random branch(std::uint64_t label) const {
    return Random(scramble(scramble(state_ + increment) + label));
  }

  [[nodiscard]] std::uint64_t state() const { return state_; }

  [[nodiscard]] std::uint64_t bits() { return scramble(state_ += increment); }

  /// Uniform in [0, 1).
  [[nodiscard]] double uniform() {
    return static_cast<double>(static_cast<std::int64_t>(bits() >> 11)) * 0x1p-53;
  }

  /// Two independent integers, uniform in [0, first) and [0, second).
  [[nodiscard]] std::array<std::uint32_t, 2> below(std::uint32_t first, std::uint32_t second) {
    const std::uint64_t word = bits();
    return {static_cast<std::uint32_t>((word >> 32) * first >> 32),
            static_cast<std::uint32_t>((word & 0xffffffffU) * second >> 32)};
  }

  /// The cosine and sine of a uniform angle: twice the angle of a point in the unit disc.
  [[nodiscard]] std::array<double, 2> azimuth() {
    while (true) {
      const std::uint64_t word = bits();
      const double x = (static_cast<double>(static_cast<std::int32_t>(word >> 32)) + 0.5) * 0x1p-31;
      const double y = (static_cast<double>(static_cast<std::int32_t>(word)) + 0.5) * 0x1p-31;
      const double r2 = x * x + y * y;
      if (r2 < 1) return {(x * x - y * y) / r2, 2 * x * y / r2};
    }
  }

 private:
  static constexpr std::uint64_t increment = 0x9e3779b97f4a7c15U;

  [[nodiscard]] static std::uint64_t scramble(std::uint64_t z) {
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9U;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebU;
    return z ^ (z >> 31);
  }

  std::uint64_t state_;
};

}  // namespace bosekin::detail
