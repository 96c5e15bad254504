/// The doubts of a gas: when each arises, and what it says.
#pragma once

#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "bosekin/observe/health.hpp"
#include "bosekin/solve/loop.hpp"

namespace bosekin::detail {

/// The places in Standing::signs. The last four are seen by a mesh that follows the gas.
struct Sign {
  enum : std::size_t { negative, cutoff, narrow, soft, onset, flat, thin, cold, last_element, rough, count };
};

/// Sees the state after every step, and notes the first time at which each sign of trouble appears.
struct Watch {
  Health worst{};
  double first_spread = -1;  ///< the comoving n <p_z^2> at the start

  /// `values` has the layout of State::values. `stretch` is the scale factor along z. It allocates nothing.
  void look(const LatticeBase& lattice, AnyStatistics statistics, const ConstVectorRef& values,
            double stretch, Standing& run) {
    const Health now = health_of(lattice, values, statistics.shift);
    worst = worse(worst, now);
    const auto note = [&](std::size_t sign, bool shows, double size) {
      if (shows) run.signs[sign].note({run.time, size, values[lattice.size()]});
    };
    note(Sign::negative, now.too_negative(), now.negative_share);
    note(Sign::cutoff, now.cutoff_too_low(), now.cutoff_share);
    note(Sign::narrow, spoils_pressure(lattice, values, stretch) && now.too_narrow(), now.pz_width);
    note(Sign::flat, now.pz_cutoff_too_low(), now.pz_cutoff_share);
    // Massless bosons have no condensate, and a pile in its place biases P_L far sooner. So do the lowest
    // rows of a classical gas that expands: docs/accuracy.md has the cases.
    const double most = !statistics.can_condense() || lattice.sites().d_pz == 0 ? 1
                        : statistics.q == 0 && stretch != 1                     ? 0.05
                        : lattice.mass() == 0                                   ? 0.1
                                                                                : 1;
    note(Sign::soft, now.soft_modes_unresolved() || now.soft_share > most, now.soft_share);
    const double undecided = undecided_density(lattice, statistics, values);
    note(Sign::onset, undecided > 0, undecided);
  }

  template <class Self, class Visit>
  static void fields(Self& self, Visit& visit) {
    auto& worst = self.worst;
    visit(worst.negative_share, worst.cutoff_share, worst.soft_share, worst.pz_width, worst.pz_cutoff_share,
          self.first_spread);
  }

 private:
  /// Whether a narrow peak would make P_L wrong. Streaming has the exact law for <p_z^2> at any width, so
  /// after the start it does only if collisions have added to that, and by particles that are themselves
  /// unresolved.
  [[nodiscard]] bool spoils_pressure(const LatticeBase& lattice, const ConstVectorRef& values,
                                     double stretch) {
    const SiteData& sites = data(lattice);
    const auto moment =
        sites.volume.array() * values.head(lattice.size()).array().abs() * sites.mean_pz2.array();
    const double second = moment.sum(), spread = stretch * stretch * stretch * second;
    if (first_spread < 0) {
      first_spread = spread;
      return true;
    }
    // For a Gaussian, <p_z^4> = 3 <p_z^2>^2.
    return spread > 1.1 * first_spread &&
           (moment * sites.mean_pz2.array()).sum() < 12 * sites.d_pz * sites.d_pz * second;
  }

  /// Towards the onset of condensation, f tends to (omega - m)^-1.23 down to ever smaller energies. Once it
  /// is steeper than that between the lowest two rows, they hold particles that the continuum passes on to
  /// the condensate, and n_c lags by up to the content of the lowest four. This is 0 otherwise, and once n_c
  /// is ten times that. Only an isotropic lattice is judged, since it alone is fine enough for its n_c to be
  /// taken at face value.
  [[nodiscard]] static double undecided_density(const LatticeBase& lattice, AnyStatistics statistics,
                                                const ConstVectorRef& values) {
    const SiteData& sites = data(lattice);
    if (!statistics.can_condense() || sites.d_pz > 0 || !has_rows(lattice) || sites.mass == 0 ||
        lattice.size() < 4)
      return 0;
    const bool steep = values[0] > statistics.q && values[0] > std::exp2(1.25) * values[1];
    const double lowest = sites.volume.head(4).dot(values.head(4));
    return steep && values[lattice.size()] < 10 * lowest ? lowest : 0;
  }
};

[[nodiscard]] inline Doubt doubt_of(const LatticeBase& lattice, AnyStatistics statistics, std::size_t sign,
                                    const Sighting& seen) {
  const std::string percent = join(rounded(100 * seen.size, sign >= Sign::last_element ? 2 : 3), "%");
  const auto doubt = [&](const char* kind, const auto&... text) {
    return doubt_at(seen.time, kind, join(text...));
  };
  const bool may_pile_up = statistics.can_condense() && seen.detail == 0, columns = lattice.sites().d_pz > 0;
  // Massless bosons need a lowest row of one site: see pile_up.hpp.
  const char* const order = may_pile_up && lattice.mass() == 0 && columns ? ", and keep --nf above --nz" : "";
  switch (sign) {
    case Sign::negative:
      return doubt("negative", "f is negative for ", percent, " of the particles: the ",
                   has_rows(lattice) ? "lattice is too coarse; raise " + lattice_sizes(lattice) + order
                   : is_graded(lattice) || lattice.sites().layout.has_value()
                       ? "mesh is too coarse; lower --tolerance"
                       : "mesh is too coarse");
    case Sign::cutoff:
    case Sign::last_element:
      return doubt("cutoff", percent, " of the kinetic energy lies next to the cutoff; raise --cutoff");
    case Sign::flat:
      return doubt("pz-cutoff", percent, " of P_L lies in the last columns; raise --pz-cutoff");
    case Sign::narrow:
      return doubt("narrow", "f is only ", rounded(seen.size),
                   " sites wide in pz: the lattice is too coarse; raise --nz", order);
    case Sign::soft:
      return doubt(
          "soft", percent, " of the particles sit in the lowest two rows; raise --nf",
          may_pile_up ? ", or, if they should condense, give --mass and --condensate values > 0" : "",
          !columns ? "; --method graded resolves any soft peak"
          : statistics.q == 0
              ? "; P_L of a classical gas may then be over 1% off, so get its error with --refine"
              : "");
    case Sign::onset:
      return doubt("onset", "condensation is setting in, which a lattice follows late: n_c is uncertain by ",
                   rounded(seen.size, 2), " until it is several times that; ",
                   may_pile_up ? "give --condensate a value > 0" : "get its error with --refine",
                   ", or use --method graded, which follows the onset");
    case Sign::thin:
      return doubt("thin", "f is less than two rows wide in pperp: the lattice is too coarse; raise --nf");
    case Sign::cold:
      return doubt("cold",
                   "the cutoff has fallen to a hundredth of the mass, and follows the gas no further; use "
                   "--method particles");
    default:
      return doubt("rough", "the mesh can get no finer, and ", percent,
                   " of the gas is in features that it does not resolve; compare with a larger --tolerance");
  }
}

[[nodiscard]] inline std::vector<Doubt> doubts_of(const LatticeBase& lattice, AnyStatistics statistics,
                                                  const std::vector<Sighting>& signs) {
  std::vector<Doubt> found;
  for (std::size_t sign = 0; sign < signs.size(); ++sign) {
    if (signs[sign].seen()) found.push_back(doubt_of(lattice, statistics, sign, signs[sign]));
  }
  return found;
}

}  // namespace bosekin::detail
