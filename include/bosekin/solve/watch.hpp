/// The doubts of a run on a lattice: when each arises, and what it says.
#pragma once

#include <array>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "bosekin/core/doubt.hpp"
#include "bosekin/observe/health.hpp"

namespace bosekin::detail {

/// Sees the state after every step, and remembers the first time at which each sign of trouble appeared.
class Watch {
 public:
  template <Statistics St>
  Watch(LatticeBase lattice, St /*statistics*/)
      : lattice_(std::move(lattice)), q_(St::q), shift_(St::shift), can_condense_(can_condense<St>) {}

  /// `values` has the layout of State::values. `stretch` is the scale factor along z. It allocates nothing.
  void look(double time, const ConstVectorRef& values, double stretch) {
    const Health now = health_of(lattice_, values, shift_);
    worst_ = worse(worst_, now);
    const auto note = [&](Sign sign, bool shows, double size) {
      if (shows && first_[sign].time < 0) first_[sign] = {time, size, values[lattice_.size()]};
    };
    note(negative, now.too_negative(), now.negative_share);
    note(cutoff, now.cutoff_too_low(), now.cutoff_share);
    note(narrow, spoils_pressure(values, stretch) && now.too_narrow(), now.pz_width);
    note(flat, now.pz_cutoff_too_low(), now.pz_cutoff_share);
    note(soft, now.soft_modes_unresolved(), now.soft_share);
    const double undecided = undecided_density(values);
    note(onset, undecided > 0, undecided);
  }

  [[nodiscard]] const Health& worst() const { return worst_; }

  [[nodiscard]] std::vector<Doubt> doubts() const {
    constexpr std::array kinds{"negative", "cutoff", "narrow", "soft", "onset", "pz-cutoff"};
    std::vector<Doubt> found;
    for (const Sign sign : {negative, cutoff, narrow, soft, onset, flat}) {
      if (first_[sign].time >= 0) found.push_back(doubt_at(first_[sign].time, kinds[sign], text(sign)));
    }
    return found;
  }

  template <class Self, class Visit>
  static void fields(Self& self, Visit& visit) {
    auto& worst = self.worst_;
    for (auto* share : {&worst.negative_share, &worst.cutoff_share, &worst.soft_share, &worst.pz_width,
                        &worst.pz_cutoff_share, &self.first_spread_})
      visit(*share);
    for (auto& first : self.first_) {
      for (auto* number : {&first.time, &first.size, &first.condensate}) visit(*number);
    }
  }

 private:
  enum Sign { negative, cutoff, narrow, soft, onset, flat, signs };

  struct Sighting {
    double time = -1;  ///< negative until there is one
    double size = 0;
    double condensate = 0;
  };

  /// Whether a narrow peak would make P_L wrong. Streaming has the exact law for <p_z^2> at any width, so
  /// after the start it does only if collisions have added to that, and by particles that are themselves
  /// unresolved.
  [[nodiscard]] bool spoils_pressure(const ConstVectorRef& values, double stretch) {
    const SiteData& sites = data(lattice_);
    const auto moment =
        sites.volume.array() * values.head(lattice_.size()).array().abs() * sites.mean_pz2.array();
    const double second = moment.sum(), spread = stretch * stretch * stretch * second;
    if (first_spread_ < 0) {
      first_spread_ = spread;
      return true;
    }
    // For a Gaussian, <p_z^4> = 3 <p_z^2>^2.
    return spread > 1.1 * first_spread_ &&
           (moment * sites.mean_pz2.array()).sum() < 12 * sites.d_pz * sites.d_pz * second;
  }

  /// Towards the onset of condensation, f tends to (omega - m)^-1.23 down to ever smaller energies. Once it
  /// is steeper than that between the lowest two rows, they hold particles that the continuum passes on to
  /// the condensate, and n_c lags by up to the content of the lowest four. This is 0 otherwise, and once n_c
  /// is ten times that. Only an isotropic lattice is judged, since it alone is fine enough for its n_c to be
  /// taken at face value.
  [[nodiscard]] double undecided_density(const ConstVectorRef& values) const {
    const SiteData& sites = data(lattice_);
    if (!can_condense_ || sites.d_pz > 0 || is_graded(lattice_) || sites.mass == 0 || lattice_.size() < 4)
      return 0;
    const bool steep = values[0] > q_ && values[0] > std::exp2(1.25) * values[1];
    const double lowest = sites.volume.head(4).dot(values.head(4));
    return steep && values[lattice_.size()] < 10 * lowest ? lowest : 0;
  }

  [[nodiscard]] std::string text(Sign sign) const {
    const Sighting& seen = first_[sign];
    const std::string percent = join(rounded(100 * seen.size), "%");
    const bool may_pile_up = can_condense_ && seen.condensate == 0;
    if (sign == negative && is_graded(lattice_))
      return join("f is negative for ", percent,
                  " of the particles: the mesh is too coarse; lower --tolerance");
    // Massless bosons need a lowest row of one site: see pile_up.hpp.
    const char* const order =
        may_pile_up && lattice_.mass() == 0 && data(lattice_).d_pz > 0 ? ", and keep --nf above --nz" : "";
    switch (sign) {
      case negative:
        return join("f is negative for ", percent, " of the particles: the lattice is too coarse; raise ",
                    lattice_sizes(lattice_), order);
      case cutoff:
        return join(percent, " of the kinetic energy lies next to the cutoff; raise --cutoff");
      case flat:
        return join(percent, " of P_L lies in the last columns; raise --pz-cutoff");
      case narrow:
        return join("f is only ", rounded(seen.size),
                    " sites wide in pz: the lattice is too coarse; raise --nz", order);
      case soft:
        return join(
            percent, " of the particles sit in the lowest two rows; raise --nf",
            may_pile_up ? ", or, if they should condense, give --mass and --condensate values > 0" : "",
            data(lattice_).d_pz > 0 ? "" : "; --method graded resolves any soft peak");
      default:
        return join("condensation is setting in, which a lattice follows late: n_c is uncertain by ",
                    rounded(seen.size, 2), " until it is several times that; ",
                    may_pile_up ? "give --condensate a value > 0" : "get its error with --refine",
                    ", or use --method graded, which follows the onset");
    }
  }

  LatticeBase lattice_;
  double q_;
  double shift_;
  bool can_condense_;
  double first_spread_ = -1;  ///< the comoving n <p_z^2> at the start
  Health worst_;
  std::array<Sighting, signs> first_{};
};

}  // namespace bosekin::detail
