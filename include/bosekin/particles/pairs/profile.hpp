/// A bound on the statistical factor as a function of the outgoing energy.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "bosekin/particles/pairs/shells.hpp"

namespace bosekin::detail {

/// A function F(T) >= 0 that is constant in each shell.
class Profile {
 public:
  Profile(Shells shells, double mass)
      : shells_(std::move(shells)),
        mass_(mass),
        values_(shells_.size()),
        integrals_(shells_.size() + 1),
        ceilings_(shells_.size()) {}

  [[nodiscard]] const Shells& shells() const { return shells_; }
  [[nodiscard]] double operator[](int shell) const { return values_[shell]; }
  [[nodiscard]] double maximum() const { return maximum_; }

  void assign(const std::vector<double>& values) {
    values_ = values;
    maximum_ = *std::max_element(values_.begin(), values_.end());
    for (int k = 0; k < shells_.size(); ++k) {
      integrals_[k + 1] = integrals_[k] + values_[k] * (shells_.edge(k + 1) - shells_.edge(k));
    }
    set_ceilings();
  }

  /// A bound on v <F> for every pair whose harder particle lies in this shell or above.
  ///
  /// Let p- and p+ be the least and greatest outgoing momenta. They leave together, so |P| >= p+ - p-, and
  ///
  ///     v <F> = (1 / |P|) int F domega <= the mean of H = F p / omega over p from p- to p+.
  ///
  /// Replace H by the least falling function above it. Its mean only grows if either end is lowered, and
  /// p- >= 0, while p+ >= max(p1, p2) since the pair may leave as it came.
  [[nodiscard]] double ceiling(int shell) const { return ceilings_[shell]; }

  /// The kinetic energies with which a particle may leave, and the integral of F over them.
  struct Window {
    double low;
    double high;
    int first;  ///< the shells of the two ends
    int last;
    double head;  ///< the integral within the first shell
    double integral;
    double mean;
  };

  [[nodiscard]] Window window(double low, double high) const {
    const int first = shells_.find(low);
    const int last = shells_.find(high);
    if (first == last) return {low, high, first, last, 0, 0, values_[first]};
    const double head = values_[first] * (shells_.edge(first + 1) - low);
    const double tail = values_[last] * (high - shells_.edge(last));
    const double integral = head + (integrals_[last] - integrals_[first + 1]) + tail;
    return {low, high, first, last, head, integral, integral / (high - low)};
  }

  /// The place in a window, from 0 to 1, below which lies the share `u` of the integral.
  [[nodiscard]] double quantile(const Window& window, double u) const {
    if (window.first == window.last) return u;
    const double target = integrals_[window.first + 1] + (u * window.integral - window.head);
    int shell = window.first;
    while (shell < window.last && integrals_[shell + 1] <= target) ++shell;
    if (values_[shell] == 0) return u;  // only by round-off
    const double kinetic = shells_.edge(shell) + (target - integrals_[shell]) / values_[shell];
    return std::clamp((kinetic - window.low) / (window.high - window.low), 0.0, 1.0);
  }

 private:
  void set_ceilings() {
    std::vector<double> falling(shells_.size() + 1);
    for (int k = shells_.size() - 1; k >= 0; --k) {
      const double top = shells_.edge(k + 1);
      falling[k] = std::max(falling[k + 1], values_[k] * momentum(top, mass_) / (mass_ + top));
    }
    ceilings_[0] = falling[0];
    double integral = 0;
    for (int k = 1; k < shells_.size(); ++k) {
      const double p = momentum(shells_.edge(k), mass_);
      integral += falling[k - 1] * (p - momentum(shells_.edge(k - 1), mass_));
      ceilings_[k] = integral / p;
    }
  }

  Shells shells_;
  double mass_;
  double maximum_ = 0;
  std::vector<double> values_;
  std::vector<double> integrals_;  ///< of F from 0 to each edge
  std::vector<double> ceilings_;
};

}  // namespace bosekin::detail
