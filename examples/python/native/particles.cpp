/// The particle solver, without output times.
#include "bosekin/particles/particles.hpp"

#include "module.hpp"

namespace binding {
namespace {

using Distribution = std::function<double(double, double)>;

struct Particles {
  virtual ~Particles() = default;
  virtual double time() = 0;
  virtual void step(double t_end) = 0;
  virtual bk::ParticleSummary summary() = 0;
  virtual Distribution distribution() = 0;
};

template <class Ensemble>
struct ParticlesOf final : Particles {
  explicit ParticlesOf(Ensemble own) : ensemble(std::move(own)) {}

  double time() override { return ensemble.time(); }
  void step(double t_end) override { ensemble.step(t_end); }
  bk::ParticleSummary summary() override { return ensemble.summary(); }
  Distribution distribution() override { return ensemble.distribution(); }

  Ensemble ensemble;
};

Guarded<Particles> make_particles(nb::handle f, const std::string& variables, double condensate, double g4,
                                  const std::string& statistics, double mass, bool expanding, double time,
                                  bk::Index particles, bk::Index runs, std::uint64_t seed,
                                  std::optional<int> threads) {
  const bk::ParticleSettings settings{.particles = particles,
                                      .runs = runs,
                                      .seed = seed,
                                      .mass = mass,
                                      .expanding = expanding,
                                      .start = time};
  const driver::Machine machine = machine_with(threads);
  machine.require_memory(static_cast<double>(bk::particle_bytes_needed(settings, machine)),
                         "lower --particles or --runs");
  const auto make = [&]<class St>(St chosen) -> std::unique_ptr<Particles> {
    if constexpr (St::shift == 0 && St::s >= 0) {
      bk::ParticleEnsemble ensemble(bk::ParticleModel(chosen, bk::Contact{.g4 = g4}), settings,
                                    distribution_of(f, variables, mass), {.condensate = condensate}, machine);
      return std::make_unique<ParticlesOf<decltype(ensemble)>>(std::move(ensemble));
    } else {
      throw std::invalid_argument(
          join("statistics = ", statistics, ", but with particles it must be bose, classical or boltzmann"));
    }
  };
  return Guarded(held([&] { return with_statistics(statistics, make); }));
}

/// The mean and the error of each observable.
std::vector<std::pair<std::string, std::pair<double, double>>> summary(Guarded<Particles>& self) {
  const bk::ParticleSummary now = guarded(&Particles::summary)(self);
  const auto pair = [](const bk::Estimate& estimate) { return std::pair(estimate.mean, estimate.error); };
  return {{"n", pair(now.n)},
          {"energy", pair(now.energy)},
          {"n_c", pair(now.condensate)},
          {"P_L", pair(now.longitudinal_pressure)},
          {"P_T", pair(now.transverse_pressure)},
          {"PL_over_PT", pair(now.pressure_ratio)},
          {"beta_eff", pair(now.beta_eff)},
          {"PL_over_PT_no_condensate", pair(now.pressure_ratio_without_condensate)},
          {"unbinned_share", pair(now.unbinned_share)}};
}

nb::object binned(Guarded<Particles>& self, const Input& omega, const Input& pz) {
  return tabulate(omega, pz, guarded(&Particles::distribution)(self));
}

const Part particles_part([](nb::module_& module) {
  bind_stepping<Particles>(module, "Particles").def("summary", &summary).def("at", &binned);
  module.def("make_particles", &make_particles, "f"_a, "variables"_a, "condensate"_a, "g4"_a, "statistics"_a,
             "mass"_a, "expanding"_a, "time"_a, "particles"_a, "runs"_a, "seed"_a, "threads"_a.none());
});

}  // namespace
}  // namespace binding
