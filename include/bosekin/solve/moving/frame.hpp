/// How one lattice serves a gas whose mass changes. The equation has no scale of its own, so a lattice with
/// the mass mu, whose momenta count in a `unit`, is one with the mass m = mu unit, on which collisions go
/// faster by that unit. A change of mass is thus a change of unit, which stretches the gas on the lattice as
/// an expansion does, and needs no new tables.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "bosekin/background/momenta.hpp"
#include "bosekin/lattice/lattice_base.hpp"
#include "bosekin/streaming/transport.hpp"

namespace bosekin::detail {

/// The sites and the condensate, in true units.
[[nodiscard]] inline Momenta momenta_of(const LatticeBase& lattice, const ConstVectorRef& values,
                                        double unit) {
  const SiteData& sites = data(lattice);
  Momenta all(lattice.size() + 1);
  all.density << sites.volume.cwiseProduct(values.head(lattice.size())), values[lattice.size()];
  all.density *= unit * unit * unit;
  all.perp2 << unit * unit * sites.mean_pperp2, 0;
  all.pz2 << unit * unit * sites.mean_pz2, 0;
  return all;
}

/// What ties a lattice to the truth at one time.
struct Frame {
  double time = 0;
  double unit = 1;     ///< the true momentum of one unit on the lattice
  double mass = 0;     ///< the true one
  double inverse = 0;  ///< I, at that mass
  double density = 0;  ///< n

  /// The relative error in a typical omega, which is n / I, if the mass were another.
  [[nodiscard]] double misfit(double other_mass) const {
    return density > 0 ? std::abs(other_mass * other_mass - mass * mass) * std::pow(inverse / density, 2) / 2
                       : 0;
  }
};

/// A frame that lies ahead, and what streaming does on the way there.
struct Move {
  Frame frame;
  Stretch stretch;  ///< on the lattice
  /// The largest change in the logarithm of a scale factor or of a momentum on the lattice.
  double reach = 0;
};

/// Foresees the frames of a gas, for a lattice with the mass `lattice_mass`. It refers to its arguments.
struct Forecast {
  /// The most by which a step may stretch the gas. It bounds how far the gas can outrun the cutoff.
  static constexpr double most_stretch = 1.25;

  const Background& background;
  const Frame& now;
  const Momenta& gas;
  double lattice_mass;
  double drift;    ///< d ln I / dt by collisions, from the last steps
  double allowed;  ///< the misfit that a step may have

  [[nodiscard]] Move at(double t) const {
    const ScaleFactors from = background.expansion.at(now.time), to = background.expansion.at(t);
    Momenta streamed = gas;
    streamed.stream(from, to);
    const double factor = std::exp(std::clamp(drift * (t - now.time), -0.5, 0.5));
    Frame frame{.time = t, .mass = streamed.mass(background.mass, t, now.mass, factor)};
    frame.inverse = factor * streamed.inverse_energy(frame.mass);
    frame.density = streamed.density.sum();
    const double across = from.transverse / to.transverse, along = from.longitudinal / to.longitudinal;
    // A mass that is too light to matter leaves the unit free to follow the slower scale factor.
    frame.unit = now.unit * std::max(across, along);
    const double heavier = std::max(frame.mass, lattice_mass * frame.unit);
    if (frame.mass > 0 && lattice_mass > 0 && heavier * frame.inverse > std::sqrt(allowed) * frame.density)
      frame.unit =
          std::clamp(frame.mass / lattice_mass, frame.unit / most_stretch, frame.unit * most_stretch);
    const Stretch stretch{across * now.unit / frame.unit, along * now.unit / frame.unit};
    double reach = 0;
    for (const double each : {across, along, stretch.transverse, stretch.longitudinal})
      reach = std::max(reach, std::abs(std::log(each)));
    return {frame, stretch, reach};
  }

  /// The farthest move, of at most the time `most`, that stretches the gas little and keeps the lattice's
  /// mass near the true one. A jump in either is approached until the step is a millionth of `most`, and then
  /// taken.
  [[nodiscard]] Move farthest(double most) const {
    const double least = std::max(1e-6 * std::min(most, now.time > 0 ? now.time : most), 1e-12 * now.time);
    for (double h = most;; h *= 0.7) {
      const Move move = at(now.time + h);
      const bool fits = move.frame.misfit(lattice_mass * move.frame.unit) <= allowed;
      if (h <= least || (fits && move.reach <= std::log(most_stretch))) return move;
    }
  }
};

}  // namespace bosekin::detail
