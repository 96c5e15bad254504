/// The Fokker-Planck limit of scattering on a bath. A heavy species' temperature relaxes at the rate gamma:
///
///     df/dt = (gamma / 2 p^2) d/dp [p^3 (T df/d omega + f (1 + s f))],
///
///     states gamma = 1 / (48 pi^3 m^3 T) integral d omega p*^4 R f (1 + s f) (M_0 - M_1),
///
///     R = (m / sqrt(s)) K(sqrt(s)) / K(m),    K(x) = exp(x / T) K_2(x / T),
///
/// where omega = sqrt(s) - m is the energy in f, and p* is the momentum in the pair's frame. With R and p*,
/// which allow for recoil, a gas near equilibrium exchanges energy with a dilute bath as fast as in the full
/// process. The formula of arXiv:1706.07433 allows for it with the heavy particle at rest: at m / T = 20 it
/// is 3% slow for a constant, and 22% for |M|^2 ~ t.
#pragma once

#include <cmath>
#include <numbers>

#include "bosekin/mixture/terms/wave_table.hpp"

namespace bosekin::detail::mixing {

/// states gamma. `table` takes physical energies, which are the comoving ones over `scale_factor`.
[[nodiscard]] inline double relaxation_rate(const Leg& heavy, const Leg& bath, const WaveTable& table,
                                            double scale_factor) {
  const double m = heavy.mass, threshold = m + bath.mass, t = bath.temperature;
  const auto bessel = [t](double x) { return (1 + t / x * (15.0 / 8 + 105.0 / 128 * t / x)) / std::sqrt(x); };
  // The table's breaks lead the quadrature through any resonance.
  std::vector<double> breaks;
  const double top = heavy.corrected ? momentum_at(50 * t, threshold) : std::sqrt(2 * m * 50 * t);
  table.add_breaks(top / scale_factor, breaks);
  for (double& v : breaks) v *= scale_factor;
  for (const double part : {0.05, 0.15, 0.3, 0.5, 0.7}) breaks.push_back(part * top);
  tidy_breaks(breaks, 0, top, 0);
  double sum = 0;
  WaveTable::Waves waves{};
  for (std::size_t panel = 1; panel < breaks.size(); ++panel) {
    for_each_node(10, breaks[panel - 1], breaks[panel], [&](double v, double weight) {
      const double root = heavy.corrected ? std::hypot(v, threshold) : m,
                   k = heavy.corrected ? kinetic_at(v, threshold) : v * v / (2 * m);
      const double p2 = v * v * (v * v + 4 * m * bath.mass) / (4 * root * root), f = bath.thermal(k);
      const double transport = table.at(v / scale_factor, waves) > 1 ? waves[0] - waves[1] : waves[0];
      sum += weight * v / root * p2 * p2 * m / root * bessel(root) / bessel(m) * f * (1 + bath.sign * f) *
             transport;
    });
  }
  return sum / (48 * std::pow(std::numbers::pi * m, 3) * t);
}

/// A drift across elements that are many T wide sends a wave of their own size the other way, which would
/// carry energy to the end of the mesh. This damps it, by the jumps of the slope and by the highest power in
/// each element. Neither is in 1 or k, so number and energy are kept. The two factors leave the least tail in
/// the steady state, for m / T from 10 to 1000; ten times more, and the wave is back. `place` is that of
/// the species among the values of the process.
inline void add_damping(const Leg& heavy, Index place, double temperature, double rate, const Vector& values,
                        Vector* rates, Matrix* transposed) {
  const EnergyBasis& basis = heavy.elements();
  const auto damp = [&](Index first, double k, double width, double factor, const auto& test,
                        const auto& trial) {
    const double p = momentum_at(k, heavy.mass), size = factor * rate / 2 * shell_volume(p) * p *
                                                        std::min(std::pow(width / (8 * temperature), 2), 1.0);
    constexpr int count = std::decay_t<decltype(test)>::RowsAtCompileTime;
    if (rates != nullptr) {
      rates->segment<count>(heavy.offset + first) -=
          size * trial.dot(values.segment<count>(heavy.offset + first)) * test;
    } else {
      transposed->block<count, count>(place + first, place + first) -= size * trial * test.transpose();
    }
  };
  for (Index e = 0; e < basis.elements(); ++e) {
    const double low = basis.edge(e), width = basis.edge(e + 1) - low, middle = low + width / 2;
    const Local highest = basis.powers(e).row(degree);
    damp(degree * e, middle, width, 0.06, highest,
         heavy.soft ? Local(highest.cwiseProduct(basis.kinetic().segment<order>(degree * e)) / middle)
                    : highest);
    if (e == 0) continue;
    const auto jump = [&](auto slope) {
      Eigen::Matrix<double, order + degree, 1> both;
      both.setZero();
      both.tail<order>() = (heavy.*slope)(e, low);
      both.head<order>() -= (heavy.*slope)(e - 1, low);
      return both;
    };
    const double least = std::min(width, low - basis.edge(e - 1));
    damp(degree * (e - 1), low, least, 6e-4 * least * least, jump(&Leg::slope), jump(&Leg::trial_slope));
  }
}

/// Adds the weak form to `rates`, or its derivatives to `transposed`, whichever is given. Both are laid out
/// as for SliceSum.
inline void add_diffusion(const Leg& heavy, const Leg& bath, double rate, const Vector& values, Vector* rates,
                          Matrix* transposed) {
  if (heavy.held > 0) {
    if (rates == nullptr) return;
    // In an equilibrium, the integral of p^2 f (1 + s f) / omega is 3 T n.
    const double lost = 1.5 * rate * values[heavy.offset] * (heavy.temperature - bath.temperature);
    heavy.book(0, -lost, *rates);
    return bath.book(0, lost, *rates);
  }
  const EnergyBasis& basis = heavy.elements();
  for (Index e = 0; e < basis.elements(); ++e) {
    const Index first = heavy.offset + degree * e;
    const double low = basis.edge(e), high = basis.edge(e + 1);
    const auto add = [&](double p, double weight) {
      const double k = kinetic_at(p, heavy.mass);
      const Local slope = heavy.slope(e, k), trial = heavy.trial(e, k), trial_slope = heavy.trial_slope(e, k);
      const Local here = values.segment<order>(first);
      const double f = trial.dot(here),
                   factor = rate / 2 * weight * shell_volume(p) * p * p / (k + heavy.mass);
      if (rates != nullptr) {
        const double flux = factor * (bath.temperature * trial_slope.dot(here) + f * (1 + heavy.sign * f));
        rates->segment<order>(first) -= flux * slope;
        if (bath.heats) (*rates)[values.size()] += flux;
        return;
      }
      const Local flux = factor * (bath.temperature * trial_slope + (1 + 2 * heavy.sign * f) * trial);
      for (int j = 0; j < order; ++j)
        transposed->col(degree * e + j).segment<order>(degree * e) -= slope[j] * flux;
      if (bath.heats) transposed->col(transposed->rows()).segment<order>(degree * e) += flux;
    };
    for_each_node(2 * order, momentum_at(low, heavy.mass), momentum_at(high, heavy.mass), add);
  }
  if (heavy.corrected) add_damping(heavy, 0, bath.temperature, rate, values, rates, transposed);
}

}  // namespace bosekin::detail::mixing
