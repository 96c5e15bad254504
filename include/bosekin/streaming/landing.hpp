/// How a column whose p_z has changed is shared among the columns of a lattice.
#pragma once

#include <array>
#include <cmath>

namespace bosekin::detail {

/// The shares of a column that lands at x, counted in columns, that go to the six around it.
struct Landing {
  static constexpr int count = 6;

  /// `smooth` keeps the moments of p_z up to the fourth. It blends Lagrange's weights for the five columns
  /// about either neighbour of x, with three continuous derivatives: a kink would pile up f wherever x passes
  /// a column, as it always does at p_z = 0. `positive` keeps the moments 0 and 2.
  explicit Landing(double x) : first(static_cast<int>(x) - 2) {
    const double below = std::floor(x), t = x - below, s = 1 - t;
    const auto blend = [](double a) { return a * a * a * (10 + a * (6 * a - 15)); };
    const auto outer = [&](double a, double b) { return blend(b) * a * b * (1 + a) * (1 + b) / 24; };
    const auto middle = [&](double a, double b) {
      return -a * b * (1 + b) * (4 * blend(b) * (2 + a) + blend(a) * (2 + b)) / 24;
    };
    smooth = {outer(t, s), middle(t, s), 0, 0, middle(s, t), outer(s, t)};
    smooth[3] = t + 2 * smooth[0] + smooth[1] - 2 * smooth[4] - 3 * smooth[5];
    smooth[2] = 1 - smooth[0] - smooth[1] - smooth[3] - smooth[4] - smooth[5];
    positive[3] = t * (x + below) / (2 * below + 1);
    positive[2] = 1 - positive[3];
  }

  int first;  ///< the lowest of the six; one below 0 stands for its mirror image
  std::array<double, count> smooth{}, positive{};
};

}  // namespace bosekin::detail
