/// A run on a graded mesh that refines itself, in a box or in isotropic expansion.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "bosekin/graded/fit/leg.hpp"
#include "bosekin/graded/fit/refit.hpp"

namespace bosekin {

/// The settings of a GradedEvolution.
struct GradedSettings {
  double g4 = 50;           ///< the squared matrix element g^4
  double tolerance = 1e-6;  ///< the relative error allowed in a step and in an element, from 1e-10 to 0.01
  /// The expansion, which must be isotropic, and the mass. Without one, a box with the mass of the start.
  std::optional<Background> background = {};
};

/// As an Evolution of a GradedSum with a Stiff stepper, but it halves the elements in which f becomes rough,
/// and takes a Background. It keeps the comoving number to round-off, and in a box of fixed mass the energy.
/// Threads may not share it.
class GradedEvolution {
 public:
  /// `start` lies on a graded mesh, and gives the particles' momenta at `time`; its mass need not be the
  /// background's. Throws std::invalid_argument for bad input, and RunError if the background has no value.
  template <Statistics St>
  GradedEvolution(St /*statistics*/, const State& start, double time, const GradedSettings& settings = {})
      : statistics_{St::q, St::s},
        tolerance_(settings.tolerance),
        space_(settings.background, time),
        make_([space = space_, g4 = settings.g4, tolerance = tolerance_](const State& state, double t) {
          return std::make_unique<detail::LegOf<St>>(state, t, space, g4, tolerance);
        }) {
    detail::require(
        St::shift == 0 || !space_.moves(),
        "CSA has no meaning in a background: its vacuum, f + 1/2, would stream in through the cutoff");
    detail::check_graded_tolerance(tolerance_);
    leg_ = make_(with_mass(start, 1, frame(start, time).mass), time);
  }

  /// The time reached.
  [[nodiscard]] double time() const { return leg_->time(); }
  /// The mass now.
  [[nodiscard]] double mass() const { return state().lattice().mass(); }
  /// What the run has cost. A Jacobian, which is not counted, takes as long as about a dozen evaluations.
  [[nodiscard]] Effort effort() const { return leg_->effort(); }
  /// As Evolution::worst_health, over all the meshes so far.
  [[nodiscard]] Health worst_health() const { return leg_->worst_health(); }

  /// As Evolution::doubts.
  [[nodiscard]] std::vector<Doubt> doubts() const {
    std::vector<Doubt> all = leg_->doubts();
    // A lattice's rules for these give way to ones that follow the tolerance. Classical statistics fill any
    // mesh.
    const bool slight = worst_health().negative_share < 3 * detail::allowed_roughness(tolerance_);
    std::erase_if(all, [&](const Doubt& doubt) {
      return (doubt.kind == "cutoff" && statistics_.q > 0) || (doubt.kind == "negative" && slight);
    });
    if (at_cutoff_.time >= 0) {
      all.push_back(detail::doubt_at(
          at_cutoff_.time, "cutoff",
          at_cutoff_.percent() + " of the kinetic energy lies next to the cutoff; raise --cutoff"));
    }
    if (rough_.time >= 0) {
      all.push_back(detail::doubt_at(
          rough_.time, "rough",
          "the mesh can get no finer, and " + rough_.percent() +
              " of the gas is in features that it does not resolve; compare with a larger --tolerance"));
    }
    return all;
  }

  /// f and n_c, on a mesh with the present momenta and mass. Its `moments` lack the mean field.
  [[nodiscard]] State state() const {
    const State own = leg_->state();
    const auto [a, mass] = frame(own, time());
    return with_mass(own, a, mass);
  }

  /// The rate of change of `state()` by collisions alone, from one evaluation.
  [[nodiscard]] State collision_rate() {
    State rate = leg_->state();
    const auto [a, mass] = frame(rate, time());
    leg_->rate(mass, rate.values());
    rate.values() /= a;
    return with_mass(rate, a, mass);
  }

  /// The moments of `state()`, with the mean field of the mass.
  [[nodiscard]] Moments moments() const {
    const State now = state();
    return with_mean_field(bosekin::moments(now.lattice(), now), space_.mean_field(now.lattice().mass()));
  }

  /// Takes one step towards t_end and returns the time reached. If the run cannot go on it throws RunError,
  /// and keeps the last good state. That is how the blow-up of massless bosons ends it.
  double step(double t_end) {
    refit();
    leg_->step(t_end);
    return time();
  }

  /// Steps until t_end, which may be the present time.
  void advance(double t_end) {
    while (time() != t_end) step(t_end);
  }

  /// Everything that changes during a run, the mesh included.
  [[nodiscard]] std::vector<double> save() const {
    const GradedMesh mesh = GradedMesh::of(leg_->state().lattice());
    const std::vector<double> edges = mesh.edges();
    detail::Saver saver{{format, mesh.mass(), rough_.time, rough_.share, at_cutoff_.time, at_cutoff_.share}};
    saver(Vector(view(edges)));
    for (const double number : leg_->save()) saver(number);
    return saver.numbers;
  }

  /// Goes on from `save` of a run with the same statistics, first time and settings, with the same result to
  /// the last bit.
  void restore(std::span<const double> saved) {
    detail::require(!saved.empty() && saved[0] == format, "the saved state is not that of a graded run");
    detail::Restorer restorer{saved.subspan(1)};
    double mass = 0;
    Sighting rough, at_cutoff;
    for (double* number : {&mass, &rough.time, &rough.share, &at_cutoff.time, &at_cutoff.share})
      restorer(*number);
    Vector edges;
    restorer(edges);
    auto leg = make_(State(GradedMesh({edges.data(), edges.data() + edges.size()}, mass)), time());
    leg->restore(restorer.rest);
    leg_ = std::move(leg);
    rough_ = rough;
    at_cutoff_ = at_cutoff;
  }

 private:
  /// Opens a saved run. That of an Evolution opens with -1 or with its time.
  static constexpr double format = -200;

  /// When a share of the gas was first too large, and the largest that it has been.
  struct Sighting {
    double time = -1;
    double share = 0;

    void note(double now, double seen) {
      if (time < 0) time = now;
      share = std::max(share, seen);
    }
    [[nodiscard]] std::string percent() const { return detail::rounded(100 * share, 2) + "%"; }
  };

  [[nodiscard]] detail::Comoving::Frame frame(const State& own, double t) const {
    return space_.at(t, own.lattice(), own.f(), own.condensate());
  }

  /// Comoving values and a comoving mass, at the scale factor a.
  [[nodiscard]] static State with_mass(const State& own, double a, double mass) {
    const GradedMesh mesh = GradedMesh::of(own.lattice());
    if (a == 1 && mass == mesh.mass()) return own;
    State result(mesh.rescaled(1 / a, mass / a));
    result.f() = own.f();
    result.condensate() = own.condensate() / (a * a * a);
    return result;
  }

  /// A new mesh costs a new start of the stepper, so elements that are nearly too rough are halved as well.
  void refit() {
    const State own = leg_->state(), now = with_mass(own, 1, frame(own, time()).mass);
    const detail::MeshFit fit(now);
    const double allowed = detail::allowed_roughness(tolerance_);
    // What would lie beyond a thermal tail's last element is about the square of what lies in it.
    if (statistics_.q > 0 && fit.at_cutoff > 3 * allowed) at_cutoff_.note(time(), fit.at_cutoff);
    if (!(fit.roughest > allowed)) return;
    const std::vector<double> edges = fit.finer_edges(allowed / 3);
    if (const Index count = std::ssize(edges) - 1;
        count > detail::most_chosen_elements || count == fit.mesh.elements()) {
      if (fit.roughest > 3 * allowed) rough_.note(time(), fit.roughest);
      return;
    }
    const GradedMesh finer(edges, fit.mesh.mass());
    auto leg = make_(State(finer), time());
    leg->take_over(*leg_, detail::on_finer_mesh(now, finer, statistics_).values());
    leg_ = std::move(leg);
  }

  Factors statistics_;
  double tolerance_;
  detail::Comoving space_;
  std::function<std::unique_ptr<detail::GradedLeg>(const State&, double)> make_;
  std::unique_ptr<detail::GradedLeg> leg_;
  Sighting rough_, at_cutoff_;
};

}  // namespace bosekin
