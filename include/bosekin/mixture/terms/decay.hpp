/// 1 <-> 2. The net number of decays in a volume and time is
///
///     S |M|^2 / (32 pi^3) integral dE d omega F,
///
/// over the parent's energy E and the shell of one daughter.
#pragma once

#include <cmath>
#include <numbers>
#include <vector>

#include "bosekin/mixture/terms/panels.hpp"
#include "bosekin/mixture/terms/slice.hpp"

namespace bosekin::detail::mixing {

/// The kinetic energy of a daughter, if a parent of this mass decays at rest.
[[nodiscard]] inline double energy_at_rest(double parent, double mass, double other) {
  return (parent - mass - other) * (parent - mass + other) / (2 * parent);
}

/// The rule for the parent's k. It is broken wherever an end of a daughter's shell meets an edge: there the
/// parent's rapidity is the sum or the difference of the daughter's two, in the gas and in the parent's
/// frame.
[[nodiscard]] inline std::vector<Node> parent_energies(const Group& parent, const Group& daughters) {
  const double mass = parent.mass();
  if (!(mass > daughters.mass())) return {};
  std::vector<double> breaks;
  for (int index = 0; index < 2; ++index) {
    const Leg& leg = daughters[index];
    if (!leg.basis) continue;
    const auto light_cone = [&](double k) { return k + leg.mass + momentum_at(k, leg.mass); };
    const double at_rest = light_cone(energy_at_rest(mass, leg.mass, daughters[1 - index].mass));
    const auto add = [&](double boost) { breaks.push_back(mass * (boost - 1) * (1 - 1 / boost) / 2); };
    for (const double edge : leg.edges) {
      add(light_cone(edge) / at_rest);
      if (leg.mass > 0) add(light_cone(edge) * at_rest / (leg.mass * leg.mass));
    }
  }
  return total_energies(parent, daughters, std::move(breaks));
}

/// `strength` is S |M|^2.
inline void fill_decay(Slice& slice, const Group& parent, const Group& daughters, Node energy,
                       double strength) {
  const double mass = parent.mass(), kinetic = energy.x + (mass - daughters.mass());
  const Shell shell(daughters[0].mass, daughters[1].mass, kinetic, momentum_at(energy.x, mass),
                    excess(daughters.mass(), mass, 0));
  Pair pair;
  pair.set(daughters[0], daughters[1], kinetic, shell.centre - shell.half_width,
           shell.centre + shell.half_width);
  slice.in.reset(parent);
  slice.in.add({energy.x});
  slice.out.reset(daughters);
  slice.weights.resize(1, order * pair.panels());
  const double factor = strength * energy.weight / (32 * std::pow(std::numbers::pi, 3));
  pair.for_each(order, [&](double k1, double k2, double weight) {
    slice.weights(0, slice.out.size()) = factor * weight;
    slice.out.add({k1, k2});
  });
}

}  // namespace bosekin::detail::mixing
