/// The signs, seen after each step, that a mixture's results may be wrong.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "bosekin/core/doubt.hpp"
#include "bosekin/mixture/solver/equation.hpp"

namespace bosekin::detail::mixing {

class Watch {
 public:
  Watch(const Equation& equation, double accuracy)
      : accuracy_(accuracy),
        numbers_(Vector::Zero(std::ssize(equation.kinds()))),
        species_(Matrix::Zero(2 * signs, numbers_.size())),
        processes_(Matrix::Zero(4, std::ssize(equation.timeline().model().processes))) {}

  /// The equation must have been moved to these values.
  void look(const Equation& equation, const Vector& y, double clock) {
    equation.for_each_species([&](std::size_t kind, Index offset, const GradedMesh& mesh) {
      look_at(equation, kind, y.segment(offset, mesh.size()), mesh, clock);
    });
    const auto& processes = equation.timeline().model().processes;
    for (Index k = 0; k < processes_.cols(); ++k) {
      raise(&processes_(0, k), equation.collisions().unresolved(k), clock);
      if (processes[k].shape != Shape::diffusion) continue;
      const Leg &heavy = equation.leg(processes[k].in[0]), &bath = equation.leg(processes[k].in[1]);
      raise(&processes_(2, k), (bath.mass + 3 * bath.temperature) / heavy.mass, clock);
    }
    if (equation.timeline().radiation() == nullptr) return;
    // Only their mass can make them outweigh a plasma in which g_star counts them.
    double matter = 0;
    for (Index k = 0; k < numbers_.size(); ++k) matter += numbers_[k] * equation.now().masses[k];
    const Epoch& epoch = equation.now().epoch;
    raise(matter_.data(),
          matter / std::pow(epoch.scale_factor, 3) / equation.timeline().radiation_energy(epoch), clock);
  }

  [[nodiscard]] std::vector<Doubt> doubts(const Equation& equation) const {
    std::vector<Doubt> found;
    const auto add = [&](const double* sign, double limit, const char* kind, const std::string& text) {
      if (sign[0] > limit)
        found.push_back(
            {kind, join("at ", equation.timeline().clock_name(), " ", rounded(sign[1], 4), ", ", text)});
    };
    for (Index k = 0; k < species_.cols(); ++k) {
      const std::string& name = equation.kinds()[k].name;
      const auto share = [&](Index sign) { return rounded(species_(2 * sign, k), 2); };
      add(&species_(2 * rough, k), 300 * accuracy_, "mesh",
          join("the mesh of ", name, " misses about ", share(rough),
               " of its f; unless next to none of it is left, compare with a smaller accuracy"));
      add(&species_(2 * bottom, k), 3 * accuracy_, "soft",
          join("about ", share(bottom), " of ", name, " belongs below its mesh; raise headroom",
               equation.kinds()[k].sign > 0 ? ", unless it is condensing, which a mixture cannot follow"
                                            : ""));
      add(&species_(2 * top, k), 3 * accuracy_, "cutoff",
          join("about ", share(top), " of the energy of ", name,
               " is at the end of its mesh; raise headroom"));
    }
    for (Index k = 0; k < processes_.cols(); ++k) {
      const std::string& name = equation.timeline().model().processes[k].name;
      add(&processes_(0, k), 0, "peak",
          join("|M|^2 of ", name, " has a peak near s = ", rounded(processes_(0, k), 8),
               " that the quadrature has not resolved; give the pole a width or a screening mass"));
      add(&processes_(2, k), 0.3, "limit",
          join("the bath's energies in ", name, " are ", rounded(processes_(2, k), 2),
               " of the heavy mass, too much for the Fokker-Planck limit; add the process in full"));
    }
    add(matter_.data(), 0.05, "matter",
        join("the mass of the species is ", rounded(matter_[0], 2),
             " of the plasma's energy, but Radiation takes H from g_star alone; if that omits them, use "
             "Friedmann"));
    return found;
  }

  template <class Self, class Visit>
  static void fields(Self& self, Visit& visit) {
    visit(self.numbers_);
    visit(self.species_);
    visit(self.processes_);
    for (auto& number : self.matter_) visit(number);
  }

  [[nodiscard]] bool same_shape(const Watch& other) const {
    const auto same = [](const auto& a, const auto& b) {
      return a.rows() == b.rows() && a.cols() == b.cols();
    };
    return same(numbers_, other.numbers_) && same(species_, other.species_) &&
           same(processes_, other.processes_);
  }

 private:
  static constexpr Index rough = 0, bottom = 1, top = 2, signs = 3;

  /// A sign is its worst value, and the clock at which it had that.
  static void raise(double* sign, double value, double clock) {
    if (!(value > sign[0])) return;
    sign[0] = value;
    sign[1] = clock;
  }

  void look_at(const Equation& equation, std::size_t kind, const ConstVectorRef& f, const GradedMesh& mesh,
               double clock) {
    const Leg& leg = equation.leg(kind);
    const Vector& k = leg.elements().kinetic();
    const int states = equation.kinds()[kind].settings.states;
    const Vector counts = data(mesh).volume.cwiseProduct(f.cwiseAbs());
    const double number = counts.sum();
    const auto column = static_cast<Index>(kind);
    // What was wrong with the first few particles fades as more come.
    const double before = std::exchange(numbers_[column], states * number);
    if (!(states * number > 1e3 * equation.floor())) return;
    for (Index sign = 0; sign < signs; ++sign)
      species_(2 * sign, column) *= std::min(1.0, before / (states * number));
    // Where the polynomials of two elements have different slopes, they miss f in between.
    double missed = 0;
    for (Index e = 1; e < mesh.elements(); ++e) {
      const Index site = degree * e;
      const double jump = leg.trial_slope(e, k[site]).dot(f.segment<order>(site)) -
                          leg.trial_slope(e - 1, k[site]).dot(f.segment<order>(site - degree));
      missed += std::abs(jump) * (k[site + 1] - k[site - 1]) * mesh.volume(site) / 2;
    }
    const Index last = mesh.size() - 1;
    raise(&species_(2 * rough, column), missed / number, clock);
    raise(&species_(2 * bottom, column),
          std::abs(f[0]) * shell_volume(mesh.momentum(0)) * mesh.momentum(0) / 3 / number, clock);
    raise(&species_(2 * top, column), counts[last] * k[last] / counts.dot(k), clock);
  }

  double accuracy_;
  Vector numbers_;  ///< comoving, at the last look
  Matrix species_, processes_;
  std::array<double, 2> matter_{};
};

}  // namespace bosekin::detail::mixing
