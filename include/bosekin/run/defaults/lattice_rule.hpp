/// The rule that chooses a lattice for about 1% in P_L / P_T. docs/accuracy.md states it for users.
///
/// Its numbers are empirical. They were fitted to the paper's case and to variations of it. Which run fixed
/// which number is not recorded, so after a change to any of them run tests/driver/test_accuracy.py.
///
/// The rule is known to hold, against --refine, for the seven cases of docs/accuracy.md: Gaussian starts in
/// Bjorken flow for tau = 1 to 100, with m from 0.02 to 1, f0 from 0.3 to 300 and g^4 from 0.5 to 2000. It is
/// known to fail for a classical gas that crowds the lowest rows (3.3%), which gets a doubt. It does not aim
/// at n_c, which is 23% off at the onset in the box of docs/graded.md.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>

#include "bosekin/collision/spectral/fft.hpp"
#include "bosekin/observe/equilibrium.hpp"
#include "bosekin/run/settings.hpp"
#include "bosekin/run/start/survey.hpp"

namespace bosekin::detail::runs {

/// What the gas will do, roughly, from its start, its coupling and the times.
class Forecast {
 public:
  /// For a start that falls off and has particles, and settings whose times and condensate are chosen.
  Forecast(const Settings& s, const Measures& gas) : mass_(s.mass), g4_(s.g4), expanding_(s.expanding()) {
    const double n = gas.n + s.condensate, energy = gas.energy + s.mass * s.condensate;
    first_ = s.times.front();
    last_ = std::max(s.times.back(), first_);
    temperature_ = (energy / n - s.mass) / 3;
    thermal_n_ = n;
    try {
      const auto adopt = [&](const auto& bath) {
        temperature_ = bath.temperature;
        thermal_n_ = n - bath.condensate;
      };
      if (s.can_condense()) adopt(equilibrium(Bose{}, {.n = n, .energy = energy, .mass = s.mass}));
    } catch (const std::invalid_argument&) {  // NOLINT(bugprone-empty-catch)
      // The estimate above serves, and the solver will name what is wrong with the start.
    }
    condenses = thermal_n_ < 0.999 * n || s.condensate > 1e-3 * n;
    enhanced = s.can_condense() && (condenses || gas.peak > 0.5);
    if (!expanding_) return;
    // The rate of collisions times tau stays about as it starts. Bose enhancement adds a part that falls as
    // f. The rate is n times the cross section g^4 / (32 pi s); the factors 0.2 and 1 / 15 are empirical, and
    // x / (1 + x) only joins a free gas to an isotropic one.
    const double omega = energy / n,
                 opacity = 0.2 * s.g4 * n * first_ / (32 * std::numbers::pi * omega * omega);
    const double x =
        opacity * ((s.classical() ? 0 : 1) + (s.can_condense() ? gas.peak / 15 * first_ / last_ : 0));
    const double free = 2 * std::pow(gas.rms_pz / gas.rms_pperp * first_ / last_, 2);
    anisotropy = std::min(free + x / (1 + x), 1.0);
  }

  bool condenses = false;  ///< whether it has a condensate, or its equilibrium has one
  bool enhanced = false;   ///< whether f is large at small momenta
  double anisotropy = 1;   ///< P_L / P_T at the end

  /// The largest momentum that counts: that of a kinetic energy of `most` T, if there is time to reach it. A
  /// cascade spreads as a power of the number of collisions, and the gas cools meanwhile: it reaches `factor`
  /// T times that number to the `power`. Both are the caller's, and empirical. 2.7 T is the mean energy of
  /// massless bosons at mu = 0.
  [[nodiscard]] double reach(double most, double factor, double power) const {
    const double omega = mass_ + 2.7 * temperature_;
    const double rate = g4_ * thermal_n_ / (32 * std::numbers::pi * omega * omega);
    double kinetic = 0;
    for (int k = 0; k < 40; ++k) {
      const double elapsed = (last_ - first_) * std::exp2(-k / 2.0);
      const double cooled = expanding_ ? std::cbrt(first_ / (first_ + elapsed)) : 1;
      const double in_t = std::min(most, factor * std::pow(rate * cooled * elapsed, power));
      kinetic = std::max(kinetic, in_t * temperature_ * cooled);
    }
    return std::sqrt(kinetic * (kinetic + 2 * mass_));
  }

  /// The factor by which the gas cools.
  [[nodiscard]] double cooling() const {
    return expanding_ ? std::pow(first_ / last_, anisotropy / (2 + anisotropy)) : 1;
  }

  /// The scale S of the gas at the end, if it is thermal by then.
  [[nodiscard]] double late_scale() const {
    return 2 * cooling() * std::sqrt(temperature_ * (mass_ + 4 * temperature_));
  }

  /// Near equilibrium the result is the small distance of P_L / P_T from 1, which a lattice that is a few
  /// times too wide gets wrong. A cutoff follows a gas only down to a hundredth of its mass.
  [[nodiscard]] bool needs_following() const {
    return anisotropy > 0.8 && cooling() < 0.4 && late_scale() > 0.01 * mass_;
  }

 private:
  double mass_, g4_;
  bool expanding_;
  double first_, last_;
  double temperature_, thermal_n_;  ///< of the equilibrium with the start's n and energy
};

/// The sizes that the rule asks for, before they are rounded.
struct WantedLattice {
  double rows = 0;
  double steps = 0;  ///< N_z
  double nodes = 0;
  double pz_cutoff = 0;
  double shortfall = 1;  ///< by which each size has been divided, to keep the cost within bounds
};

/// A cutoff that leaves out under 0.3% of the energy of a thermal tail: 12 T, once the gas has got
/// there. The power 1/5 agrees with that of the cascade in docs/graded.md; the factor 16 is empirical.
[[nodiscard]] inline double thermal_cutoff(const Forecast& forecast) { return forecast.reach(12, 16, 0.2); }

/// For settings whose cutoff is chosen. `scale` is the start's S.
[[nodiscard]] inline WantedLattice wanted_lattice(const Settings& s, const Measures& gas, double scale,
                                                  const Forecast& forecast) {
  const double size = std::min(
      {scale, 2 * gas.rms_pperp, std::max(2.5 * forecast.late_scale(), s.follow == "on" ? 0.7 * scale : 0)});
  const double kinetic = size * size / (std::hypot(size, s.mass) + s.mass);
  const double width = size / 2 * std::sqrt(forecast.anisotropy);
  // The coarsest spacings and the shortest radial reach that any gas gets. The branches only make them finer.
  double d_omega = 0.045 * kinetic, d_pz = 0.04 * size, r_max = 60 / size;
  if (forecast.enhanced) {
    // A condensate scatters at momenta of the order of m. Without one, a small mass does not matter.
    const double heavy = std::max(10 * s.mass / size, forecast.condenses && s.mass > 0 ? 0.0 : 1.0);
    const double light = std::min(std::sqrt(heavy), 1.0);
    // The peak at small momenta is as wide as the gas is in p_z, so it spans w^2 / 2m in energy. That is why
    // a large mass needs many rows.
    const double crowding = 1 + s.mass / (4 * std::max(width, 0.1 * size));
    d_omega = std::clamp(0.022 * size / crowding, 0.015 * kinetic, d_omega) * light;
    d_pz = std::min(std::max(width / 6.5, 0.022 * size) * std::pow(std::max(heavy, 1.0), 0.25), d_pz) * light;
    const double thin = std::clamp(std::pow(size / (8 * width), 0.4), 1.0, 1.33);
    r_max = std::max(r_max, 120 * thin / (heavy * size));
  } else if (s.expanding()) {
    // A dilute gas has no peak, but its late P_L comes from few collisions, and feels their error in full.
    d_omega /= 1.5;
    d_pz /= 1.3;
  }
  d_pz = std::min(d_pz, gas.rms_pz / 4);

  WantedLattice wanted{.rows = s.cutoff * s.cutoff / (std::hypot(s.cutoff, s.mass) + s.mass) / d_omega,
                       .steps = s.cutoff / d_pz,
                       .nodes = r_max * s.cutoff / (2 * std::numbers::pi)};
  // The p_z cutoff. The paper's case gets the first of these; the others allow for a long tail, a start that
  // is wide in p_z, and heating. The doubt "pz-cutoff" tells when they were too low.
  const double height =
      std::max({2.4 * scale, 0.74 * gas.reach, 1.1 * gas.pz_reach, forecast.reach(10, 20, 0.4)});
  const bool flat = s.expanding() && s.corrected() && height < 0.75 * s.cutoff;
  if (flat) wanted.pz_cutoff = height;
  // A limit on the cost, and no fit: rows times columns times radial nodes.
  constexpr double budget = 8 * 256 * 106 * 96;  // eight times the paper's case
  const double cost = wanted.rows * wanted.steps * wanted.nodes * (flat ? height / s.cutoff : 1);
  wanted.shortfall = std::max(std::cbrt(cost / budget), 1.0);
  for (double* count : {&wanted.rows, &wanted.steps, &wanted.nodes}) *count /= wanted.shortfall;
  return wanted;
}

/// The transforms are padded to certain lengths, so those give the most sites for the time. This is the first
/// that is at most a tenth below `wanted`.
[[nodiscard]] inline int filled_length(double wanted) {
  return static_cast<int>(Fft::length_for(static_cast<Index>(std::clamp(wanted / 1.1, 32.0, 4096.0))));
}

}  // namespace bosekin::detail::runs
