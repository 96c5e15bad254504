/// Where the values of each species lie, and the legs that collisions see.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "bosekin/mixture/solver/forecast.hpp"
#include "bosekin/solve/step_error.hpp"

namespace bosekin::detail::mixing {

/// Each species has f at its sites, and then its condensate if it has one, as a site at rest. The values of
/// those that are held come last. Momenta are comoving.
struct Layout {
  std::vector<MeshChoice> choices;
  std::vector<std::optional<GradedMesh>> meshes;
  std::vector<Leg> legs;
  Vector volumes;  ///< times the internal states
  Vector momenta;
  Index on_meshes = 0;  ///< the number of values before those that are held

  Layout(const Timeline& timeline, std::vector<MeshChoice> chosen) : choices(std::move(chosen)) {
    const std::vector<Kind>& kinds = timeline.model().kinds;
    Index size = 0;
    for (std::size_t k = 0; k < kinds.size(); ++k) {
      Leg& leg =
          legs.emplace_back(Leg{.sign = kinds[k].sign,
                                .offset = size,
                                .soft = choices[k].soft,
                                .corrected = choices[k].corrected,
                                .heats = timeline.follows() && (kinds[k].in_plasma() || kinds[k].tied())});
      meshes.emplace_back();
      if (!kinds[k].meshed()) continue;
      require(std::ssize(choices[k].edges) <= GradedMesh::max_elements + 1, "the mesh of ", kinds[k].name,
              " would have over ", GradedMesh::max_elements,
              " elements, but it must have at most that; ask for less accuracy");
      leg.basis.emplace(meshes[k].emplace(choices[k].edges, 0.0));
      if (choices[k].condenses) leg.condensate_unit = condensate_unit(*meshes[k]);
      size += leg.size();
    }
    on_meshes = size;
    for (std::size_t k = 0; k < kinds.size(); ++k) {
      if (!kinds[k].held()) continue;
      legs[k].offset = size;
      size += legs[k].held = kinds[k].tied() ? 1 : 2;
    }
    volumes.resize(size);
    for_each_held([&](std::size_t k, const Leg& /*leg*/) { of(k, volumes).fill(kinds[k].settings.states); });
    momenta.setZero(size);
    for_each_species([&](std::size_t k, Index offset, const GradedMesh& mesh) {
      volumes.segment(offset, mesh.size()) = kinds[k].settings.states * mesh.sites().volume;
      momenta.segment(offset, mesh.size()) = 2 * mesh.sites().mean_abs_pz;
      if (legs[k].condenses())
        volumes[offset + mesh.size()] = kinds[k].settings.states * legs[k].condensate_unit;
    });
  }

  [[nodiscard]] Index size() const { return volumes.size(); }

  /// Calls visit(kind, offset, mesh).
  template <class Visit>
  void for_each_species(Visit visit) const {
    for (std::size_t k = 0; k < meshes.size(); ++k) {
      if (const std::optional<GradedMesh>& mesh = meshes[k]) visit(k, legs[k].offset, *mesh);
    }
  }

  /// Calls visit(kind, leg).
  template <class Visit>
  void for_each_held(Visit visit) const {
    for (std::size_t k = 0; k < legs.size(); ++k) {
      if (legs[k].held > 0) visit(k, legs[k]);
    }
  }

  /// The entries of a vector that belong to one species.
  template <class Values>
  [[nodiscard]] Eigen::VectorBlock<Values> of(std::size_t kind, Values& values) const {
    return values.segment(legs[kind].offset, legs[kind].size());
  }

  /// The particles that each value of a species stands for.
  [[nodiscard]] Vector counts(std::size_t kind) const {
    Vector all = of(kind, volumes);
    if (legs[kind].held > 1) all[1] = 0;
    return all;
  }

  /// omega of each value.
  [[nodiscard]] Vector energies() const {
    Vector omega(size());
    for_each_species([&](std::size_t k, Index offset, const GradedMesh& mesh) {
      of(k, omega).fill(legs[k].mass);
      omega.segment(offset, mesh.size()) += legs[k].elements().kinetic();
    });
    for_each_held([&](std::size_t k, const Leg& leg) {
      of(k, omega).fill(1);
      omega[leg.offset] = leg.mass;
    });
    return omega;
  }

  /// What each value of a species adds to its I, if it has this comoving mass.
  [[nodiscard]] Vector per_energy(std::size_t kind, double mass) const {
    return of(kind, volumes).array() / (of(kind, momenta).array().square() + mass * mass).sqrt();
  }

  /// Gives the legs the masses and temperatures of this moment. Those that are held then need `hold`.
  void move_to(const Model& model, const Instant& now, const Instant& first, double accuracy) {
    const double a = now.epoch.scale_factor;
    for (std::size_t k = 0; k < legs.size(); ++k) {
      Leg& leg = legs[k];
      leg.heat = leg.mass = a * now.masses[k];
      leg.temperature = a * (model.kinds[k].tied() ? now.epoch.temperature : now.temperatures[k]);
      leg.potential = a * now.potentials[k];
      leg.fermi = choices[k].fermi > 0 ? kinetic_at(choices[k].fermi, leg.mass) : 0;
      leg.edges.clear();
      if (leg.basis) {
        leg.basis->set_mass(leg.mass);
        for (Index e = 0; e <= leg.basis->elements(); ++e) leg.edges.push_back(leg.basis->edge(e));
      } else if (leg.held == 0) {
        set_bath_edges(leg, leg.mass - leg.potential, first.temperatures[k], model.has_two_to_three(k),
                       accuracy);
      }
    }
  }

  /// Gives the legs that are held the equilibria of these values. Returns false if there are none.
  bool hold(const Timeline& timeline, const Beginning& beginning, const Vector& y, double accuracy) {
    for (std::size_t k = 0; k < legs.size(); ++k) {
      Leg& leg = legs[k];
      if (leg.held == 0) continue;
      // What is negligible has any temperature.
      const double n = y[leg.offset], floor = beginning.floors[k] / volumes[leg.offset];
      const Thermal gas =
          leg.held == 1
              ? Thermal::with_number(leg.sign, leg.mass, leg.temperature, n)
              : Thermal::with_energy(
                    leg.sign, leg.mass, n,
                    (std::abs(y[leg.offset + 1]) + floor * beginning.energy_scale) / (std::abs(n) + floor));
      if (!std::isfinite(gas.temperature + gas.gap + gas.scale)) return false;
      leg.temperature = gas.temperature;
      leg.gap = gas.gap;
      leg.scale = gas.scale;
      leg.heat = timeline.steady() ? 0 : gas.full_gap() * gas.temperature;
      set_bath_edges(leg, gas.gap * gas.temperature, beginning.energy_scale,
                     timeline.model().has_two_to_three(k), accuracy);
    }
    return true;
  }

  /// Sets the density and the warmth of each leg with a mesh.
  void weigh(const Vector& y) {
    for_each_species([&](std::size_t k, Index offset, const GradedMesh& mesh) {
      Leg& leg = legs[k];
      double pressure = leg.density = 0;
      for (Index site = 0; site < mesh.size(); ++site) {
        const double number = mesh.volume(site) * y[offset + site], p = momenta[offset + site];
        leg.density += number;
        pressure += number * p * p / (3 * (leg.elements().kinetic()[site] + leg.mass));
      }
      leg.warmth = leg.density > 0 && pressure > 0 ? pressure / leg.density : 0;
    });
  }

  /// Tells the legs of 2 <-> 3 where their particles are. A mesh must serve for a whole run, and at any one
  /// time most of it is next to empty. Not so in a box, or for a species that starts empty: its mesh follows
  /// it closely, and its 2 <-> 3 may be so stiff that no step could cross a jump of these bounds.
  void find_bulk(const Timeline& timeline, const Beginning& beginning, const Vector& y, double accuracy) {
    const Model& model = timeline.model();
    for_each_species([&](std::size_t k, Index offset, const GradedMesh& mesh) {
      Leg& leg = legs[k];
      if (timeline.steady() || !beginning.starts[k].spectrum || !leg.corrected || !model.has_two_to_three(k))
        return;
      const Eigen::ArrayXd kinetic = leg.elements().kinetic();
      const Eigen::ArrayXd number =
          volumes.segment(offset, mesh.size()).array() * y.segment(offset, mesh.size()).array();
      const Eigen::ArrayXd collisions = number.abs() / (kinetic + leg.mass), energy = number * kinetic;
      Index first = 0, last = mesh.size() - 1;
      for (double left = 0.3 * accuracy * collisions.sum(); (left -= collisions[first]) > 0;) ++first;
      const double least = 0.02 * accuracy * energy.abs().sum();
      for (double beyond = 0; last > 0 && std::abs(beyond += energy[last]) <= least;) --last;
      leg.bulk = leg.edges[first / degree];
      leg.reach = 1.5 * leg.edges[(last + degree - 1) / degree];
    });
  }

 private:
  /// Steps of a few T, and finer ones towards k = 0 where f or the phase space is singular there. They follow
  /// the temperature in jumps, so that W need not be built again for every change of it. `gap` is
  /// m - mu. Degenerate fermions have such steps on both sides of their edge.
  static void set_bath_edges(Leg& leg, double gap, double first_temperature, bool pointwise,
                             double accuracy) {
    const double octaves = std::round(1.5 * std::log2(leg.temperature / first_temperature)) / 1.5;
    const double t = first_temperature * std::exp2(octaves), step = std::pow(accuracy / 1e-4, 1.0 / 7);
    const bool singular = pointwise || (leg.sign > 0 && gap < 5 * t);
    for (double x = 2 * step / 3; singular && x > std::sqrt(accuracy); x /= 3)
      leg.edges.insert(leg.edges.begin(), x * t);
    leg.fermi = leg.sign < 0 && gap < -2 * t ? t * std::round(-gap / t) : 0;
    for (double x = 0; x < 32;) {
      leg.edges.push_back(leg.fermi + t * (x += step * (2 + 0.5 * x)));
      if (t * x < leg.fermi) leg.edges.push_back(leg.fermi - t * x);
    }
    if (leg.fermi > 0) leg.edges.push_back(leg.fermi);
    std::sort(leg.edges.begin(), leg.edges.end());
  }
};

}  // namespace bosekin::detail::mixing
