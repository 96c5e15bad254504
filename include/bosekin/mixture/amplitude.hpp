/// The squared matrix element of a process in a mixture.
#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <type_traits>
#include <utility>

#include "bosekin/particles/matrix_element.hpp"

namespace bosekin {

/// |M|^2, summed over the internal states of every leg, with no factor for identical particles and none for
/// averaging. In a b -> c d, s = (p_a + p_b)^2 and t = (p_a - p_c)^2. It is called on one thread only, and is
/// tabulated, so its own cost hardly matters unless masses change.
class SquaredAmplitude {
 public:
  /// Writes |M|^2 at each pair of s and t into `values`.
  using OnArrays =
      std::function<void(std::span<const double> s, std::span<const double> t, std::span<double> values)>;

  /// A constant, which is all that a decay or a 2 <-> 3 process takes.
  SquaredAmplitude(double constant) : constant_(constant) {}

  /// The constant g^4.
  SquaredAmplitude(Contact contact) : constant_(contact.g4) {}

  /// Any function of s and t.
  template <class F>
  requires std::is_invocable_r_v<double, const F&, double, double> SquaredAmplitude(F function)
      : function_([function = std::move(function)](std::span<const double> s, std::span<const double> t,
                                                   std::span<double> values) {
          for (std::size_t k = 0; k < values.size(); ++k) values[k] = function(s[k], t[k]);
        }) {}

  /// A function that takes many points at once.
  explicit SquaredAmplitude(OnArrays function) : function_(std::move(function)) {}

  /// The function, which is empty for a constant.
  [[nodiscard]] const OnArrays& function() const { return function_; }
  /// The constant, or 0 for a function.
  [[nodiscard]] double constant() const { return constant_; }

 private:
  double constant_ = 0;
  OnArrays function_;
};

}  // namespace bosekin
