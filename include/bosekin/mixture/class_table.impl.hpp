#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "bosekin/mixture/class_table.hpp"

namespace bosekin {

namespace detail::mixing {

/// Fits ln f by p, ln p and powers of p / (p + its mean), one after another until f is held as well as a mesh
/// holds it. `shares` are those of the particles. Returns f as it is if that takes over 16, as a line does.
[[nodiscard]] inline Eigen::ArrayXd smoothed(const Eigen::ArrayXd& p, const Eigen::ArrayXd& f,
                                             const Eigen::ArrayXd& shares) {
  if (!(f > 0).all()) return f;
  const Eigen::ArrayXd weights = shares + 1e-3 / static_cast<double>(p.size()),
                       bounded = 2 * p / (p + (shares * p).sum()) - 1;
  std::vector<Eigen::ArrayXd> basis;
  Eigen::ArrayXd left = f.log();
  const auto misfit = [&] { return (shares * ((-left).exp() - 1).abs()).sum(); };
  const auto take_out = [&](Eigen::ArrayXd column) {
    for (int pass = 0; pass < 2; ++pass) {
      for (const Eigen::ArrayXd& known : basis) column -= (weights * known * column).sum() * known;
    }
    basis.emplace_back(column / std::sqrt((weights * column.square()).sum()));
    left -= (weights * basis.back() * left).sum() * basis.back();
  };
  take_out(Eigen::ArrayXd::Ones(p.size()));
  take_out(p);
  take_out(p.log());
  double last = HUGE_VAL;
  for (int power = 1; power <= 16 && !(misfit() < 1e-5); ++power) {
    take_out(bounded.pow(power));
    if (power % 4 != 0) continue;
    if (misfit() < 3e-3 && misfit() > last / 2) break;
    last = misfit();
  }
  return misfit() < 3e-3 ? Eigen::ArrayXd(f * (-left).exp() / (shares * (-left).exp()).sum()) : f;
}

}  // namespace detail::mixing

BOSEKIN_INLINE ClassTable class_table(const MixtureState& state, Species which) {
  const SpeciesState& relic = state[which];
  const double temperature = state.epoch.temperature;
  detail::require(temperature > 0, "a table for CLASS gives momenta over the plasma's temperature, but ",
                  "this mixture has no plasma");
  detail::require(relic.n > 0, relic.name, " has n = ", relic.n, ", but for a table it must be > 0");
  constexpr Index degree = GradedMesh::degree, rows_per_site = 8;
  Index last = relic.p.size() - 1;
  for (double beyond = 0; last > 1 && std::abs(beyond) < 1e-4 * relic.momentum * relic.n; --last)
    beyond += relic.states * relic.volume[last] * relic.p[last] * relic.f[last];
  while (last > 1 && !(relic.f[last] > 0 && relic.f[last] < relic.f[std::max<Index>(last - degree, 0)]))
    --last;
  Index first = 0;
  for (double below = 0; first + 1 < last && (below += relic.states * relic.volume[first] *
                                                       std::abs(relic.f[first])) < 1e-6 * relic.n;)
    ++first;
  const Index rows = rows_per_site * (last - first) + 1;
  Eigen::ArrayXd p(rows), f(rows), shares(rows);
  for (Index row = 0; row < rows; ++row) {
    const Index site = std::min(first + row / rows_per_site, last - 1);
    p[row] = std::lerp(relic.p[site], relic.p[site + 1],
                       static_cast<double>(row - rows_per_site * (site - first)) / rows_per_site);
    f[row] = std::max(relic.f_at(p[row]), 0.0);
  }
  for (Index row = 0; row < rows; ++row)
    shares[row] =
        (p[std::min(row + 1, rows - 1)] - p[std::max<Index>(row - 1, 0)]) * p[row] * p[row] * f[row];
  const Eigen::ArrayXd smooth = detail::mixing::smoothed(p, f, shares / shares.sum());
  // Without a fit, the slope is that across a whole element, in which the errors cancel.
  const bool fitted = (smooth != f).any() && smooth[rows - 1] < smooth[rows - 2];
  const Index before = fitted ? rows - 2 : std::max<Index>(rows - 1 - degree * rows_per_site, 0);
  const double length = (p[rows - 1] - p[before]) / std::log(smooth[before] / smooth[rows - 1]);
  detail::require(length > 0 && std::isfinite(length), "the f of ", relic.name,
                  " does not fall, but for a table it must");
  ClassTable table{.t_ncdm = state.dilution};
  const auto add = [&](double momentum, double value) {
    table.q.push_back(momentum / temperature);
    table.f.push_back(relic.states * value / std::pow(2 * std::numbers::pi, 3));
  };
  for (Index row = 0; row < rows; ++row) add(p[row], smooth[row]);
  for (int row = 1; row <= 8 * 30; ++row)
    add(p[rows - 1] + row * length / 8, smooth[rows - 1] * std::exp(-row / 8.0));
  return table;
}

}  // namespace bosekin
