/// Notices ranks that were given different input, whose sums would be a mixture of different problems.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <string_view>

#include "bosekin/parallel/executor.hpp"

namespace bosekin::detail {

/// A checksum of numbers, which depends on their order and on every bit.
class Digest {
 public:
  void add(std::uint64_t word) {
    state_ = (state_ ^ word) * 0x9e3779b97f4a7c15U;
    state_ ^= state_ >> 32;
  }

  template <class Number>
  requires std::is_arithmetic_v<Number>
  void add(Number number) {
    add(std::bit_cast<std::uint64_t>(static_cast<double>(number) + 0.0));  // -0 becomes 0
  }

  void add(std::span<const double> numbers) {
    add(std::ssize(numbers));
    for (const double number : numbers) add(number);
  }

  template <class Derived>
  void add(const Eigen::DenseBase<Derived>& numbers) {
    add(numbers.size());
    for (Index k = 0; k < numbers.size(); ++k) add(numbers[k]);
  }

  [[nodiscard]] std::uint64_t value() const { return state_ * 0xbf58476d1ce4e5b9U; }

 private:
  std::uint64_t state_ = 1;
};

/// Throws std::invalid_argument on every rank unless all passed the same `parts`: numbers, or arrays of
/// them. It costs one pass over them and one sum of six numbers, nothing on a lone rank, and allocates
/// nothing.
///
/// R whole numbers h are all equal just if R sum h^2 = (sum h)^2, and sums of 16-bit ones are exact.
template <Executor E, class... Parts>
void require_agreement(const E& executor, std::string_view what, const Parts&... parts) {
  if (executor.ranks() == 1) return;
  Digest digest;
  (digest.add(parts), ...);
  std::array<double, 6> sums{};
  for (int k = 0; k < 3; ++k) {
    sums[k] = static_cast<double>(digest.value() >> (48 - 16 * k) & 0xffffU);
    sums[k + 3] = sums[k] * sums[k];
  }
  executor.sum(sums);
  const auto whole = [&](int k) { return static_cast<std::uint64_t>(sums[k]); };
  for (int k = 0; k < 3; ++k) {
    require(static_cast<std::uint64_t>(executor.ranks()) * whole(k + 3) == whole(k) * whole(k),
            "the ranks differ in ", what,
            ", but they share one problem, so all must be given the same, to the last bit; give each problem "
            "a communicator of its own");
  }
}

}  // namespace bosekin::detail
