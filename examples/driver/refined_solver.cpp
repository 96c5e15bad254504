/// --refine: three lattice solvers that take each output interval in turn.
#include <array>

#include "bosekin/solve/refine.hpp"
#include "solver.hpp"

namespace driver {
namespace {

bk::Moments moments_in(const Measurement& measurement) {
  const std::vector<double>& v = measurement.values;
  return {.n = v[0],
          .energy = v[1],
          .condensate = v[2],
          .longitudinal_pressure = v[3],
          .transverse_pressure = v[4]};
}

/// One for each of `observables`.
std::vector<bk::Extrapolation> limits_of(const Measurement& coarse, const Measurement& medium,
                                         const Measurement& fine) {
  const bk::ExtrapolatedMoments gas =
      bk::extrapolate(moments_in(coarse), moments_in(medium), moments_in(fine));
  bk::Extrapolation beta_eff =
      bk::detail::extrapolate_in(gas, coarse.values.back(), medium.values.back(), fine.values.back());
  // The slope of ln(P_L/P_T) against ln(tau) is known no better than that logarithm.
  beta_eff.error = std::max(beta_eff.error, bk::detail::relative_error(gas.pressure_ratio));
  return {gas.n,
          gas.energy,
          gas.condensate,
          gas.longitudinal_pressure,
          gas.transverse_pressure,
          gas.pressure_ratio,
          beta_eff};
}

class RefinedSolver final : public Solver {
 public:
  explicit RefinedSolver(const Plan& plan) : sizes_(plan.settings.sizes()) {
    const Settings& s = plan.settings;
    bk::Resolution finest{.nf = s.nf, .tolerance = s.tolerance};
    if (s.method == "lattice") finest.nz = s.nz;
    if (s.method == "lattice" && s.sum == "spectral") finest.radial_nodes = s.radial_nodes;
    std::vector<Plan> plans;
    double bytes = 0;
    for (const bk::Resolution& level : bk::refinement_levels(finest)) {
      Settings& settings = plans.emplace_back(plan).settings;
      settings.nf = level.nf;
      settings.nz = level.nz;
      settings.radial_nodes = level.radial_nodes;
      settings.tolerance = level.tolerance;
      bytes += lattice_bytes(plans.back());
    }
    plan.machine.require_memory(bytes, memory_advice(s));
    for (std::size_t k = 0; k < levels_.size(); ++k)
      levels_[k] = make_lattice_solver(plans[k], join("level", k, "/"));
    if (plan.saved != nullptr) doubts_ = plan.saved->array("not_converging").at(0);
  }

  [[nodiscard]] std::vector<std::string> columns() const override { return observables_with_errors(); }
  [[nodiscard]] double time() const override { return finest().time(); }

  void step(double t_end) override {
    for (const auto& level : levels_) {
      if (level->time() < t_end) return level->step(t_end);
    }
  }

  Measurement measure() override {
    const Measurement coarse = levels_[0]->measure(), medium = levels_[1]->measure();
    Measurement result = finest().measure();
    const std::vector<bk::Extrapolation> limits = limits_of(coarse, medium, result);
    for (std::size_t k = 0; k < observables.size(); ++k) {
      const bk::Extrapolation& limit = limits[k];
      const std::string& name = observables[k];
      result.values[k] = limit.value;
      result.values.push_back(limit.error);
      // beta_eff passes through 0, and its natural scale is 1.
      const bool exponent = name == "beta_eff";
      if (limit.converging || limit.error <= 0.01 * std::max(std::abs(limit.value), exponent ? 1.0 : 0.0))
        continue;
      ++doubts_;
      result.warnings.emplace_back(
          name,
          join(name, " is not converging (", rounded(coarse.values[k], 4), ", ", rounded(medium.values[k], 4),
               ", ", rounded(limit.value, 4), "), so its error is a guess; raise ", sizes_));
    }
    return result;
  }

  Snapshot snapshot() override { return finest().snapshot(); }

  [[nodiscard]] Lines report() const override {
    Lines lines = finest().report();
    lines.emplace_back("not_converging", join(doubts_));
    return lines;
  }

  void save(bk::Checkpoint& checkpoint) const override {
    for (const auto& level : levels_) level->save(checkpoint);
    checkpoint.arrays["not_converging"] = {doubts_};
  }

 private:
  [[nodiscard]] Solver& finest() const { return *levels_.back(); }

  std::string sizes_;
  std::array<std::unique_ptr<Solver>, 3> levels_;
  double doubts_ = 0;  ///< values in the table that were not converging
};

}  // namespace

std::unique_ptr<Solver> make_refined_solver(const Plan& plan) {
  return std::make_unique<RefinedSolver>(plan);
}

}  // namespace driver
