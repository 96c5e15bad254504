#include "settings.hpp"

#include "bosekin/collision/spectral_sum.hpp"
#include "bosekin/core/times.hpp"
#include "bosekin/lattice/isotropic_lattice.hpp"
#include "bosekin/solve/refine.hpp"
#include "bosekin/stepper/step_control.hpp"
#include "values.hpp"

namespace driver {
namespace {

/// Whether a run uses a setting; if not, what it would take.
struct Use {
  bool used = true;
  std::string_view needs{};
};

/// Calls visit(option, field, use) for each setting. A choice lists its values as a|b|c.
template <class S, class Visit>
void for_each_setting(S& s, Visit visit) {
  const Use always, formula{s.initial.empty(), "a start without --initial"};
  const Use axial{s.method == "lattice", "--method lattice"};
  const Use sites{s.method != "particles", "--method lattice or isotropic"};
  const Use particles{s.method == "particles", "--method particles"};
  const Use binned{particles.used && s.can_condense(),
                   "--method particles, with bose or classical statistics"};
  const auto add = [&](std::string_view name, auto& field, Use use, std::string_view value,
                       std::string_view help) {
    visit(Option{name, value, help}, field, use);
  };
  add("method", s.method, always, "lattice|isotropic|particles",
      "isotropic implies a box and beta = 0 [lattice]");
  add("geometry", s.geometry, always, "expanding|box",
      "longitudinal expansion, or a fixed volume [expanding]");
  add("statistics", s.statistics, always, "bose|classical|csa|boltzmann|fermi",
      "full is another name for bose; csa needs a box [bose]");
  add("g4", s.g4, always, "X", "the squared matrix element g^4, dimensionless [50]");
  add("mass", s.mass, always, "X", "m, in Q [0.1]");
  add("initial", s.initial, {!s.initial.empty()}, "FILE",
      "the start as a table: columns omega pz f, pperp pz f or p f, in Q [none]");
  add("f0", s.f0, formula, "X", "the start is f = f0 exp(-alpha omega^2 - beta pz^2); dimensionless [100]");
  add("alpha", s.alpha, formula, "X", "see f0; in 1/Q^2 [2]");
  add("beta", s.beta, formula, "X", "see f0; in 1/Q^2 [4]");
  add("condensate", s.condensate, always, "X", "n_c at the start, in Q^3 [1e-6 where one can exist, else 0]");
  add("times", s.times, always, "A,B,...",
      "output times, in 1/Q; the first is the start [41 from 1 to 100, logarithmic]");
  add("scheme", s.scheme, axial, "refined|paper",
      "cut-cell weights and streamlines, or trapezoid weights and upwind [refined]");
  add("sum", s.sum, axial, "spectral|table|direct", "the fast sum, or one of the exact ones [spectral]");
  add("refine", s.refine, sites, "",
      "also solve 2 and 4 times more coarsely, and give each value an error [off]");
  add("nf", s.nf, sites, "N",
      "the number of energies [192; 256 with --refine; 64 with the paper's scheme or an exact sum; 1024 if "
      "isotropic]");
  add("nz", s.nz, axial, "N",
      "the number of positive pz [192; 256 with --refine; 3/4 of nf for massless bosons; 32 with the paper's "
      "scheme or an exact sum]");
  add("cutoff", s.cutoff, sites, "X", "the largest momentum L, in Q [5]");
  add("radial-nodes", s.radial_nodes,
      {axial.used && s.sum == "spectral", "--method lattice with --sum spectral"}, "N",
      "the nodes of the spectral sum [from the mass and the lattice; 3/4 of nf with --refine]");
  add("stepper", s.stepper, sites, "rkc|rk32|euler",
      "Runge-Kutta-Chebyshev, an embedded pair, or fixed steps [rkc]");
  add("tolerance", s.tolerance, {sites.used && s.stepper != "euler", "a lattice with --stepper rkc or rk32"},
      "X", "the relative error allowed in a step [3e-4; 1e-4 with --refine]");
  add("dt", s.dt, {sites.used && s.stepper == "euler", "a lattice with --stepper euler"}, "X",
      "the fixed step, in 1/Q [1e-3]");
  add("particles", s.particles, particles, "N", "test particles in each run [1e5]");
  add("runs", s.runs, particles, "N", "independent runs; 1 gives no errors [4]");
  add("seed", s.seed, particles, "N", "of the random numbers [1]");
  add("bins", s.bins, binned, "fine|cylindrical|spherical",
      "how particles estimate f; the last two are the paper's [fine]");
  add("condensate-radius", s.condensate_radius, binned, "X",
      "particles with a smaller momentum are the condensate, in Q [0.02; 0.05 with the paper's bins]");
}

void check_choice(const Option& option, const std::string& value) {
  if (option.value.find('|') == std::string_view::npos) return;
  require(value.find('|') == std::string::npos &&
              join("|", option.value, "|").find(join("|", value, "|")) != std::string::npos,
          option.name, " = ", excerpt(value), ", but it must be one of ", option.value);
}

void check_combination(const Settings& s) {
  require(
      s.statistics != "csa" || !s.expanding(), "statistics = csa, but with expansion it must be bose, ",
      "classical, boltzmann or fermi: CSA's vacuum would stream in through the cutoff; use --geometry box");
  require(s.can_condense() || s.condensate == 0, "condensate = ", s.condensate,
          ", but it must be 0 with statistics = ", s.statistics);
  if (s.method == "isotropic") {
    require(!s.expanding(), "geometry = expanding, but with method = isotropic it must be box");
    require(s.beta == 0, "beta = ", s.beta, ", but with method = isotropic it must be 0");
  }
  if (s.refine) {
    require(s.scheme == "refined",
            "scheme = paper, but with --refine it must be refined: the upwind stencil ",
            "breaks when both sizes are doubled");
    require(s.stepper != "euler", "stepper = euler, but with --refine it must be rkc or rk32");
  }
  require(s.times.size() <= max_times, "there are ", s.times.size(), " times, but there must be at most ",
          max_times);
  bk::detail::check_times(s.times, s.expanding());
}

/// The defaults that depend on other settings.
void fill_defaults(const Given& given, Settings& s) {
  const auto fill = [&](std::string_view name, auto& field, const auto& value) {
    if (!given.contains(name)) field = value;
  };
  const bk::Resolution finest;
  const bk::LatticeSettings usual;
  const bool isotropic = s.method == "isotropic", small = s.scheme == "paper" || s.sum != "spectral";
  if (isotropic) {
    fill("geometry", s.geometry, "box");
    fill("beta", s.beta, 0.0);
  }
  fill("condensate", s.condensate, s.can_condense() && s.mass > 0 ? 1e-6 : 0.0);
  fill("times", s.times, bk::log_times(1, 100));
  fill("nf", s.nf,
       isotropic  ? bk::IsotropicLatticeSettings{}.nf
       : small    ? 64
       : s.refine ? finest.nf
                  : usual.nf);
  // Massless bosons have no condensate, and pile up in the lowest row. That is stable only if the row has
  // a single site, which takes nz < nf.
  const int columns = s.refine ? finest.nz : usual.nz;
  const bool piles_up = s.mass == 0 && s.can_condense();
  const int unit = s.refine ? 4 : 1;
  const int fewer_columns = unit * (3 * std::clamp(s.nf, 2, bk::Grid::max_size) / (4 * unit));
  fill("nz", s.nz, small ? 32 : piles_up ? fewer_columns : columns);
  fill("tolerance", s.tolerance, s.refine ? finest.tolerance : bk::AdaptiveSettings{}.tolerance);
  fill("condensate-radius", s.condensate_radius, s.bins == "fine" ? 0.02 : 0.05);
  if (s.method == "lattice" && s.sum == "spectral") {
    const bk::Grid grid({.nf = s.nf, .nz = s.nz, .cutoff = s.cutoff, .mass = s.mass});
    fill("radial-nodes", s.radial_nodes,
         s.refine ? std::max(16, s.nf * 3 / 16 * 4) : bk::SpectralSum::radial_nodes(grid));
    bk::detail::require_between("radial-nodes", s.radial_nodes, 1, bk::SpectralSum::max_radial_nodes);
  }
}

}  // namespace

std::vector<Option> describe_settings() {
  std::vector<Option> options;
  const Settings defaults;
  for_each_setting(
      defaults, [&](const Option& option, const auto& /*field*/, Use /*use*/) { options.push_back(option); });
  return options;
}

Settings resolve(const Given& given) {
  Settings s;
  for_each_setting(s, [&]<class Field>(const Option& option, Field& field, Use /*use*/) {
    const auto found = given.find(option.name);
    if (found == given.end()) return;
    read_value(option.name, found->second, field);
    if constexpr (std::same_as<Field, std::string>) {
      if (option.name == "statistics" && field == "full") field = "bose";
      check_choice(option, field);
    }
  });
  for_each_setting(s, [&](const Option& option, const auto& /*field*/, Use use) {
    require(use.used || !given.contains(option.name), "--", option.name, " would be ignored: it needs ",
            use.needs);
  });
  fill_defaults(given, s);
  check_combination(s);
  return s;
}

Lines to_lines(const Settings& settings) {
  Lines lines;
  for_each_setting(settings, [&](const Option& option, const auto& field, Use use) {
    if (use.used) lines.emplace_back(option.name, value_text(field));
  });
  return lines;
}

}  // namespace driver
