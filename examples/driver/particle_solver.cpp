/// --method particles.
#include "bosekin/lattice/grid.hpp"
#include "bosekin/particles/particles.hpp"
#include "solver.hpp"

namespace driver {
namespace {

bk::ParticleSettings particle_settings(const Settings& s) {
  return {.particles = s.particles,
          .runs = s.runs,
          .seed = s.seed,
          .mass = s.mass,
          .expanding = s.expanding(),
          .start = s.times[0]};
}

template <class Ensemble>
class ParticleSolver final : public Solver {
 public:
  ParticleSolver(Ensemble ensemble, Settings settings)
      : ensemble_(std::move(ensemble)), settings_(std::move(settings)) {}

  [[nodiscard]] std::vector<std::string> columns() const override {
    std::vector<std::string> names = has_errors() ? observables_with_errors() : observables;
    names.emplace_back("PL_over_PT_no_condensate");
    if (has_errors()) names.emplace_back("PL_over_PT_no_condensate_err");
    return names;
  }

  [[nodiscard]] double time() const override { return ensemble_.time(); }
  void step(double t_end) override { ensemble_.step(t_end); }

  Measurement measure() override {
    const bk::ParticleSummary now = ensemble_.summary();
    condensate_ = now.condensate.mean;
    const std::array estimates{now.n,
                               now.energy,
                               now.condensate,
                               now.longitudinal_pressure,
                               now.transverse_pressure,
                               now.pressure_ratio,
                               now.beta_eff};
    Measurement result;
    for (const bk::Estimate& estimate : estimates) result.values.push_back(estimate.mean);
    for (const bk::Estimate& estimate : estimates) {
      if (has_errors()) result.values.push_back(estimate.error);
    }
    result.values.push_back(now.pressure_ratio_without_condensate.mean);
    if (has_errors()) result.values.push_back(now.pressure_ratio_without_condensate.error);
    if (settings_.can_condense() && now.unbinned_share.mean > 1e-2) {
      result.warnings.emplace_back("unbinned", join(rounded(100 * now.unbinned_share.mean),
                                                    "% of the particles lie beyond the last bin, where f "
                                                    "counts as 0; use --bins fine, or a larger unit Q"));
    }
    return result;
  }

  /// The binned f on a lattice that holds nearly all the particles.
  Snapshot snapshot() override {
    const auto f = ensemble_.distribution();
    const bk::Grid grid(
        {.nf = 128, .nz = 128, .cutoff = std::max(6.0, settings_.mass), .mass = settings_.mass});
    Snapshot snapshot{condensate_, {"omega", "pz", "f"}};
    grid.for_each_site([&](bk::Site site, bk::Index /*index*/) {
      const double omega = grid.omega(site.i), pz = grid.pz(site.j);
      snapshot.rows.insert(snapshot.rows.end(), {omega, pz, f(omega, pz)});
    });
    return snapshot;
  }

  [[nodiscard]] Lines report() const override {
    const bk::ParticleCounters counters = ensemble_.counters();
    return {{"attempts", join(counters.attempts)},
            {"collisions", join(counters.collisions)},
            {"bound_violations", join(counters.violations)}};
  }

  void save(bk::Checkpoint& checkpoint) const override { checkpoint.arrays["particles"] = ensemble_.save(); }

 private:
  [[nodiscard]] bool has_errors() const { return settings_.runs > 1; }

  Ensemble ensemble_;
  Settings settings_;
  double condensate_ = 0;  ///< as last measured
};

template <class St, class Bins>
std::unique_ptr<Solver> start_particles(St statistics, Bins bins, const Plan& plan) {
  const bk::ParticleModel model(statistics, bk::Contact{.g4 = plan.settings.g4}, std::move(bins));
  const bk::ParticleSettings settings = particle_settings(plan.settings);
  using Ensemble = bk::ParticleEnsemble<St, bk::Contact, Bins, bk::ShellPairs, Machine>;
  Ensemble ensemble =
      plan.saved != nullptr
          ? Ensemble(model, settings, plan.saved->array("particles"), plan.machine)
          : Ensemble(model, settings, plan.start.f, {.condensate = plan.settings.condensate}, plan.machine);
  return std::make_unique<ParticleSolver<Ensemble>>(std::move(ensemble), plan.settings);
}

template <class St>
std::unique_ptr<Solver> choose_bins(St statistics, const Plan& plan) {
  const double radius = plan.settings.condensate_radius;
  if constexpr (bk::can_condense<St>) {
    if (plan.settings.bins == "cylindrical")
      return start_particles(statistics, bk::CylindricalBins({.radius = radius}), plan);
    if (plan.settings.bins == "spherical")
      return start_particles(statistics, bk::SphericalBins({.radius = radius}), plan);
  }
  return start_particles(statistics, bk::FineBins({.radius = radius}), plan);
}

}  // namespace

std::unique_ptr<Solver> make_particle_solver(const Plan& plan) {
  const Settings& s = plan.settings;
  require(s.bins != "spherical" || (!s.expanding() && (!s.initial.empty() || s.beta == 0)),
          "bins = spherical, but it must be fine or cylindrical unless the gas is isotropic: --geometry box "
          "--beta 0");
  const auto bytes = static_cast<double>(bk::particle_bytes_needed(particle_settings(s), plan.machine));
  plan.machine.require_memory(bytes + (plan.saves ? saved_bytes(s) : 0), "lower --particles or --runs");
  return with_statistics(s, [&]<class St>(St statistics) -> std::unique_ptr<Solver> {
    if constexpr (St::shift == 0 && St::s >= 0) {
      return choose_bins(statistics, plan);
    } else {
      throw std::invalid_argument(join("statistics = ", s.statistics,
                                       ", but with particles it must be bose, classical or boltzmann"));
    }
  });
}

}  // namespace driver
