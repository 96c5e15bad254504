/// --method lattice and --method isotropic.
#include "bosekin/collision/direct_sum.hpp"
#include "bosekin/collision/isotropic_sum.hpp"
#include "bosekin/collision/spectral_sum.hpp"
#include "bosekin/collision/table_sum.hpp"
#include "bosekin/observe/health.hpp"
#include "bosekin/solve/evolution.hpp"
#include "bosekin/streaming/streamline.hpp"
#include "bosekin/streaming/upwind.hpp"
#include "choices.hpp"
#include "solver.hpp"

namespace driver {
namespace {

/// The worse of two, in each respect.
bk::Health worse(const bk::Health& a, const bk::Health& b) {
  return {.negative_share = std::max(a.negative_share, b.negative_share),
          .cutoff_share = std::max(a.cutoff_share, b.cutoff_share),
          .soft_share = std::max(a.soft_share, b.soft_share),
          .pz_width = std::min(a.pz_width, b.pz_width)};
}

Lines warnings_about(const bk::Health& health, const bk::Moments& moments, bool can_condense,
                     const std::string& sizes) {
  Lines warnings;
  if (health.too_negative()) {
    warnings.emplace_back("negative", join("f is negative for ", rounded(100 * health.negative_share),
                                           "% of the particles: the lattice is too coarse; raise ", sizes));
  }
  if (health.cutoff_too_low()) {
    warnings.emplace_back("cutoff", join(rounded(100 * health.cutoff_share),
                                         "% of the kinetic energy lies next to the cutoff; raise --cutoff"));
  }
  if (health.too_narrow()) {
    warnings.emplace_back("narrow", join("f is only ", rounded(health.pz_width),
                                         " sites wide in pz: the lattice is too coarse; raise --nz"));
  }
  if (health.soft_modes_unresolved()) {
    warnings.emplace_back(
        "soft",
        join(rounded(100 * health.soft_share), "% of the particles sit in the lowest two rows; raise --nf",
             can_condense && moments.condensate == 0
                 ? ", or, if they should condense, give --mass and --condensate values > 0"
                 : ""));
  }
  return warnings;
}

Snapshot tabulate(const bk::State& state, const bk::State& collision, bool isotropic) {
  const bk::LatticeBase& sites = state.lattice();
  Snapshot snapshot{state.condensate(), {"omega", "pz", "f", "collision"}};
  if (isotropic) snapshot.columns = {"p", "f", "collision"};
  for (bk::Index k = 0; k < sites.size(); ++k) {
    const double omega = sites.omega(k);
    if (isotropic) {
      snapshot.rows.push_back(std::sqrt((omega - sites.mass()) * (omega + sites.mass())));
    } else {
      snapshot.rows.insert(snapshot.rows.end(), {omega, sites.pz(k)});
    }
    snapshot.rows.insert(snapshot.rows.end(), {state.f()[k], collision.f()[k]});
  }
  return snapshot;
}

template <class Equation>
class LatticeSolver final : public Solver {
  using Statistics = typename Equation::statistics_type;

 public:
  LatticeSolver(Equation equation, const bk::State& start, const Plan& plan, std::string prefix)
      : evolution_(std::move(equation), AnyStepper(plan.settings), start, plan.settings.times[0]),
        prefix_(std::move(prefix)),
        sizes_(plan.settings.sizes()),
        isotropic_(plan.settings.method == "isotropic") {
    if (plan.saved == nullptr) return;
    evolution_.restore(plan.saved->array(prefix_ + "evolution"));
    const std::vector<double>& worst = plan.saved->array(prefix_ + "health");
    bk::detail::require_size("the saved health", std::ssize(worst), 4);
    worst_ = {
        .negative_share = worst[0], .cutoff_share = worst[1], .soft_share = worst[2], .pz_width = worst[3]};
  }

  [[nodiscard]] std::vector<std::string> columns() const override { return observables; }
  [[nodiscard]] double time() const override { return evolution_.time(); }
  void step(double t_end) override { evolution_.step(t_end); }

  Measurement measure() override {
    const bk::State state = evolution_.state();
    const bk::Moments now = bk::moments(state.lattice(), state);
    if (!(now.longitudinal_pressure > 0 && now.transverse_pressure > 0)) {
      throw bk::RunError(time(), join("P_L = ", rounded(now.longitudinal_pressure),
                                      " and P_T = ", rounded(now.transverse_pressure),
                                      ", but both must be > 0: the lattice is too coarse; raise ", sizes_));
    }
    const bk::Health health = bk::health(state.lattice(), state, Statistics{});
    worst_ = worse(worst_, health);
    return {{now.n, now.energy, now.condensate, now.longitudinal_pressure, now.transverse_pressure,
             now.pressure_ratio(), bk::beta_eff(evolution_.equation(), time(), state)},
            warnings_about(health, now, bk::can_condense<Statistics>, sizes_)};
  }

  Snapshot snapshot() override {
    const bk::State state = evolution_.state();
    bk::State collision(state.lattice());
    evolution_.equation().collision().rate(state.values(), collision.values());
    return tabulate(state, collision, isotropic_);
  }

  [[nodiscard]] Lines report() const override {
    Lines lines{{"steps", join(evolution_.effort().steps)},
                {"evaluations", join(evolution_.effort().evaluations)},
                {"negative_share", join(worst_.negative_share)},
                {"cutoff_share", join(worst_.cutoff_share)},
                {"soft_share", join(worst_.soft_share)}};
    if (!isotropic_) lines.emplace_back("pz_width", join(worst_.pz_width));
    return lines;
  }

  void save(bk::Checkpoint& checkpoint) const override {
    checkpoint.arrays[prefix_ + "evolution"] = evolution_.save();
    checkpoint.arrays[prefix_ + "health"] = {worst_.negative_share, worst_.cutoff_share, worst_.soft_share,
                                             worst_.pz_width};
  }

 private:
  bk::Evolution<Equation, AnyStepper> evolution_;
  std::string prefix_;
  std::string sizes_;
  bool isotropic_;
  bk::Health worst_;
};

bk::LatticeSettings lattice_settings(const Settings& s) {
  return {.nf = s.nf, .nz = s.nz, .cutoff = s.cutoff, .mass = s.mass};
}

/// Unlike bosekin::sample, it lets the slightly negative f of a snapshot through.
bk::State start_on(const bk::LatticeBase& lattice, const Plan& plan) {
  bk::State state(lattice);
  if (plan.saved != nullptr) return state;
  for (bk::Index k = 0; k < lattice.size(); ++k) state.f()[k] = plan.start.f(lattice.omega(k), lattice.pz(k));
  state.condensate() = plan.settings.condensate;
  if (plan.settings.method == "isotropic") bk::detail::check_isotropy(state, plan.start.f);
  const bk::Moments start = bk::moments(lattice, state);
  require(start.longitudinal_pressure > 0 && start.transverse_pressure > 0 && std::isfinite(start.energy),
          "on the lattice the start has P_L = ", start.longitudinal_pressure,
          " and P_T = ", start.transverse_pressure,
          ", but both must be finite and > 0; f must not vanish, and the lattice must resolve it");
  return state;
}

template <bk::Streaming Streaming>
std::unique_ptr<Solver> assemble(AnySum sum, const Streaming& streaming, const bk::State& start,
                                 const Plan& plan, const std::string& prefix) {
  return with_statistics(plan.settings, [&]<class St>(St statistics) -> std::unique_ptr<Solver> {
    if constexpr (St::shift != 0 && Streaming::expanding_directions > 0) {
      throw std::logic_error("the settings let CSA with expansion through");
    } else {
      bk::Equation equation{bk::Collision(std::move(sum), statistics, {.g4 = plan.settings.g4}), streaming};
      return std::make_unique<LatticeSolver<decltype(equation)>>(std::move(equation), start, plan, prefix);
    }
  });
}

AnySum make_sum(const bk::AxialLattice& lattice, const Plan& plan) {
  const bk::AgmKernel kernel;
  if (plan.settings.sum == "table")
    return AnySum(std::make_shared<bk::TableSum>(lattice, kernel, plan.machine));
  if (plan.settings.sum == "direct")
    return AnySum(std::make_shared<bk::DirectSum<>>(lattice, kernel, plan.machine));
  const bk::SpectralSettings nodes{.radial_nodes = plan.settings.radial_nodes};
  return AnySum(std::make_shared<bk::SpectralSum>(lattice, nodes, plan.machine));
}

template <bk::Quadrature Quadrature, bk::Streaming Stencil>
std::unique_ptr<Solver> make_axial_solver(const Plan& plan, const std::string& prefix) {
  const bk::Lattice<Quadrature> lattice(lattice_settings(plan.settings));
  const bk::State start = start_on(lattice, plan);
  if (!plan.settings.expanding()) return assemble(make_sum(lattice, plan), bk::Box{}, start, plan, prefix);
  const Stencil stencil(lattice);
  return assemble(make_sum(lattice, plan), stencil, start, plan, prefix);
}

}  // namespace

double lattice_bytes(const Plan& plan) {
  const Settings& s = plan.settings;
  bk::detail::require_non_negative("g4", s.g4);
  static_cast<void>(AnyStepper(s));
  constexpr double vectors = 60 * sizeof(double);  // for each site: the lattice, the stepper and the outputs
  if (s.method == "isotropic") {
    bk::detail::require_between("nf", s.nf, 3, bk::IsotropicLattice::max_size);
    return vectors * s.nf;
  }
  const bk::LatticeSettings lattice = lattice_settings(s);
  const bk::Grid grid(lattice);
  double bytes = vectors * static_cast<double>(grid.size());
  if (s.expanding() && s.scheme == "paper") bk::Upwind::check(grid);
  if (s.expanding()) bytes += bk::Streamline::bytes_needed(lattice);
  if (s.sum == "table") bytes += bk::TableSum::bytes_needed(lattice, plan.machine);
  if (s.sum == "spectral")
    bytes += bk::SpectralSum::bytes_needed(lattice, {.radial_nodes = s.radial_nodes}, plan.machine);
  return bytes;
}

std::unique_ptr<Solver> make_lattice_solver(const Plan& plan, const std::string& prefix) {
  const Settings& s = plan.settings;
  plan.machine.require_memory(lattice_bytes(plan), memory_advice(s));
  if (s.method == "isotropic") {
    const bk::IsotropicLattice lattice({.nf = s.nf, .cutoff = s.cutoff, .mass = s.mass});
    return assemble(AnySum(std::make_shared<bk::IsotropicSum>(lattice)), bk::Box{}, start_on(lattice, plan),
                    plan, prefix);
  }
  return s.scheme == "paper" ? make_axial_solver<bk::Trapezoid, bk::Upwind>(plan, prefix)
                             : make_axial_solver<bk::CutCell, bk::Streamline>(plan, prefix);
}

}  // namespace driver
