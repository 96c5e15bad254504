/// A species at one instant, as collisions see it. Here and in all terms, momenta, masses and temperatures
/// are comoving: a times the physical ones. k is the kinetic energy, omega - m.
#pragma once

#include <array>
#include <cmath>
#include <functional>
#include <numbers>
#include <optional>
#include <vector>

#include "bosekin/graded/basis.hpp"
#include "bosekin/mixture/results.hpp"
#include "bosekin/mixture/terms/rules.hpp"

namespace bosekin::detail::mixing {

using Local = EnergyBasis::Local;
inline constexpr int degree = EnergyBasis::degree, order = EnergyBasis::order;

/// d^3p / (2 pi)^3, over dp.
[[nodiscard]] inline double shell_volume(double p) {
  return p * p / (2 * std::numbers::pi * std::numbers::pi);
}

/// Calls visit(p, k, volume, f) at the points of a quadrature that suits an equilibrium with mu = 0.
template <class Visit>
void for_each_thermal(double sign, double mass, double temperature, Visit visit) {
  constexpr std::array<double, 9> edges{0, 0.03, 0.15, 0.5, 1.2, 2.2, 3.4, 4.8, 7};  // in sqrt(k / T)
  for (std::size_t panel = 1; panel < edges.size(); ++panel) {
    for_each_node(10, edges[panel - 1], edges[panel], [&](double root, double weight) {
      const double k = temperature * root * root, p = momentum_at(k, mass);
      const double dp = 2 * temperature * root * weight * (k + mass) / p;
      visit(p, k, shell_volume(p) * dp, occupation(sign, (k + mass) / temperature));
    });
  }
}

struct Leg {
  double sign = 0;
  double mass = 0;
  /// Where quadratures in k are broken: the edges of its elements, or steps that resolve a bath.
  std::vector<double> edges{};

  std::optional<EnergyBasis> basis{};  ///< a bath has none, nor has a species that is held
  Index offset = 0;                    ///< of its first site, among all values
  /// Whether k f rather than f is a polynomial in each element, which suits the T / k of soft bosons.
  bool soft = false;
  /// If it has a condensate, that is one more value after its sites: n_c of one internal state, in this unit.
  double condensate_unit = 0;

  /// False in a run that goes on from release 1.1, which keeps its Fokker-Planck limit, without recoil
  /// or damping, and its quadratures.
  bool corrected = true;

  double fermi = 0;  ///< the k at the edge of degenerate fermions, or 0

  /// 2 <-> 3 spends few points below the k `bulk`, and none on total energies above `reach`.
  double bulk = 0, reach = HUGE_VAL;

  /// Of a species with a mesh: n of one internal state, and its pressure over that. They only set the damping
  /// of a heavy species that scatters on it.
  double density = 0, warmth = 0;

  /// The number of values of a species that is held: n, and perhaps the kinetic energy, of one internal
  /// state.
  int held = 0;
  double gap = 0, scale = 1;  ///< of one that is held; see Thermal

  double temperature = 0;  ///< without a mesh
  double potential = 0;    ///< mu of a bath
  bool heats = false;      ///< whether what it gets goes to the plasma
  double heat = 0;         ///< how much a particle at rest then brings

  /// The number of its values.
  [[nodiscard]] Index size() const { return basis ? basis->kinetic().size() + (condenses() ? 1 : 0) : held; }
  [[nodiscard]] bool condenses() const { return condensate_unit > 0; }
  /// The integral of p f dk over the condensate, for a value of 1.
  [[nodiscard]] double condensate_weight() const { return condensate_unit / (shell_volume(1) * mass); }

  [[nodiscard]] double lowest() const { return basis ? edges.front() : 0; }
  [[nodiscard]] double highest() const { return basis ? edges.back() : HUGE_VAL; }
  [[nodiscard]] double thermal(double k) const {
    return held > 0 ? scale * occupation(sign, k / temperature + gap)
                    : occupation(sign, (k + (mass - potential)) / temperature);
  }

  /// Gives particles and kinetic energy to a leg without a mesh. The last of the rates is the plasma's.
  void book(double number, double kinetic, Vector& rates) const {
    if (held > 0) rates[offset] += number;
    if (held > 1) rates[offset + 1] += kinetic;
    if (heats) rates[rates.size() - 1] += kinetic + heat * number;
  }

  /// The basis of a leg that has one.
  [[nodiscard]] const EnergyBasis& elements() const { return basis.value(); }

  /// d phi / dk for the sites of element e.
  [[nodiscard]] Local slope(Index e, double k) const {
    const EnergyBasis& all = elements();
    const double x = all.coordinate(e, k);
    Local sum = Local::Zero();
    for (int n = degree; n > 0; --n) sum = x * sum + n * all.powers(e).row(n).transpose();
    return sum * 2 / (all.edge(e + 1) - all.edge(e));
  }

  /// The weights of those sites' f in f(k), and in df / dk.
  [[nodiscard]] Local trial(Index e, double k) const {
    return soft ? elements().trial(e, k) : elements().test(e, k);
  }
  [[nodiscard]] Local trial_slope(Index e, double k) const {
    if (!soft) return slope(e, k);
    return (slope(e, k).cwiseProduct(elements().kinetic().segment<order>(degree * e)) - trial(e, k)) / k;
  }
};

/// The legs on one side of a process.
struct Group {
  std::array<const Leg*, 3> legs{};
  int size = 0;
  std::array<Index, 3> places{};  ///< of each leg's first value, among those of the process alone
  int reversed = -1;              ///< a leg that belongs to the other side, and is listed with this one

  [[nodiscard]] const Leg& operator[](int leg) const { return *legs[leg]; }

  /// The sum of `of(leg)`.
  template <class Of>
  [[nodiscard]] double sum(Of of) const {
    double total = 0;
    for (int leg = 0; leg < size; ++leg) total += std::invoke(of, *legs[leg]);
    return total;
  }

  [[nodiscard]] double mass() const { return sum(&Leg::mass); }
};

}  // namespace bosekin::detail::mixing
