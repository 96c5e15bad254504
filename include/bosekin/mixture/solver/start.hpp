/// The start of one species: surveyed before there is a mesh, and then put on it.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <variant>

#include "bosekin/mixture/solver/spectrum.hpp"
#include "bosekin/mixture/solver/timeline.hpp"

namespace bosekin::detail::mixing {

struct Settled {
  double temperature, chemical_potential;
};

/// The equilibrium with these densities of one internal state, if there is one.
[[nodiscard]] inline std::optional<Settled> equilibrium_of(double sign, const bosekin::Densities& densities) {
  const auto find = [&](auto statistics) {
    const auto end = equilibrium(statistics, densities);
    return Settled{end.temperature, end.chemical_potential};
  };
  try {
    return sign > 0 ? find(Bose{}) : sign < 0 ? find(Fermi{}) : find(Boltzmann{});
  } catch (const std::invalid_argument&) {
    return {};
  }
}

struct Start {
  std::optional<Spectrum> spectrum;  ///< none without particles
  std::optional<Spectrum> settled;   ///< the equilibrium with the same n and energy, if the start is not that
  double n = 0;                      ///< of all internal states
  double momentum = 0;               ///< the mean

  // Of that equilibrium.
  double temperature = 0;
  double gap = HUGE_VAL;  ///< (m - mu) / T

  Start(const Kind& kind, double mass, double plasma_temperature) : mass_(mass) {
    if (const auto* thermal = std::get_if<ThermalStart>(&kind.settings.start)) {
      temperature = thermal->temperature.value_or(plasma_temperature);
      require(thermal->temperature || temperature > 0, kind.name,
              " starts at the temperature of the plasma, ",
              "but there is no plasma; give its ThermalStart a temperature");
      require_positive(join("at the start, the temperature of ", kind.name), temperature);
      require_finite(join("the chemical potential of ", kind.name), thermal->chemical_potential);
      gap = (mass - thermal->chemical_potential) / temperature;
      require(kind.sign <= 0 || gap >= 0, "the chemical potential of ", kind.name, " = ",
              thermal->chemical_potential, ", but for bosons it must be at most the mass, ", mass);
      spectrum = in_equilibrium(kind.sign);
    } else if (const auto* f = std::get_if<Spectrum::Function>(&kind.settings.start)) {
      require(static_cast<bool>(*f), "the start of ", kind.name,
              " is an empty function, but it must give f(p)");
      spectrum.emplace(*f, mass, 1e-40, 1e40, 0.01);
    } else {
      return;
    }
    require(!spectrum->empty() && std::isfinite(spectrum->kinetic()), "the start of ", kind.name,
            " has no particles between p = 1e-40 and 1e40, or only a shell narrower than 1% of its momentum;",
            " for a species that starts empty, give no start");
    require(spectrum->bound(1e-9, true) < 1e39 && spectrum->bound(1e-9, false) > 1e-39, "the start of ",
            kind.name, " does not fall off, but its number and energy must be finite");
    n = kind.settings.states * spectrum->number();
    momentum = spectrum->mean_momentum();
    if (temperature == 0) settle(kind.sign);
  }

  /// Roughly, after free expansion by a.
  [[nodiscard]] double energy(double mass, double a) const {
    return n == 0 ? 0 : n * std::hypot(mass, momentum / a) / (a * a * a);
  }

  /// That which keeps the comoving momenta, with p^2 = k (k + 2 m) at k = 2 T.
  [[nodiscard]] double temperature_at(double mass, double a) const {
    return kinetic_at(momentum_at(2 * temperature, mass_) / a, mass) / 2;
  }

  /// Books each particle as collisions do, so that the sites have the start's own n and energy.
  void project(const Kind& kind, const GradedMesh& mesh, VectorRef f) const {
    f.setZero();
    if (!spectrum) return;
    EnergyBasis basis(mesh);
    basis.set_mass(mass_);
    const auto number = [&](double p, double weight) {
      const double value = spectrum->function()(p);
      if (!(std::isfinite(value) && value >= 0 && 1 + kind.sign * value >= 0)) {
        require(false, "the start of ", kind.name, " has f = ", value, " at p = ", p,
                ", but it must be finite and >= 0", kind.sign < 0 ? ", and at most 1" : "");
      }
      return weight * shell_volume(p) * value;
    };
    for (Index e = 0; e < mesh.elements(); ++e) {
      for_each_node(longest_rule, mesh.momentum(degree * e), mesh.momentum(degree * (e + 1)),
                    [&](double p, double weight) {
                      f.segment<order>(degree * e) += number(p, weight) * basis.test(e, kinetic_at(p, mass_));
                    });
    }
    for (Index site = 0; site < mesh.size(); ++site) f[site] /= mesh.volume(site);
  }

 private:
  [[nodiscard]] Spectrum in_equilibrium(double sign) const {
    const double m = mass_, t = temperature, y = gap, top = momentum_at((60 + std::max(-y, 0.0)) * t, m);
    const auto f = [=](double p) { return occupation(sign, kinetic_at(p, m) / t + y); };
    return {f, m, 1e-12 * top, top, y < -10 ? 0.01 : 0.05};
  }

  void settle(double sign) {
    const double number = spectrum->number();
    if (const auto end = equilibrium_of(sign, {number, spectrum->kinetic() + mass_ * number, mass_})) {
      temperature = end->temperature;
      gap = (mass_ - end->chemical_potential) / temperature;
      settled = in_equilibrium(sign);
    } else {
      // Fermions in their ground state, as far as the survey can tell.
      temperature = spectrum->kinetic() / number / 3;
    }
  }

  double mass_;
};

}  // namespace bosekin::detail::mixing
