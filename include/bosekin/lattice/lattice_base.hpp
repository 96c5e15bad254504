/// What every lattice has in common: a list of sites, each with its momentum and its volume.
#pragma once

#include <cmath>
#include <memory>
#include <string>
#include <utility>

#include "bosekin/core/vector.hpp"

namespace bosekin {
namespace detail {

struct SiteData {
  std::string description;
  double mass;
  double cutoff;
  double d_omega;  ///< 0 on a graded mesh
  double d_pz;     ///< 0 on an isotropic lattice
  double cell;     ///< volume of a site of unit weight, per unit of omega (or of omega p, if isotropic)
  Vector omega{}, pz{}, weight{}, volume{};
  Vector mean_pz2{}, mean_abs_pz{}, mean_pperp2{};  ///< over the momenta that a site stands for

  void resize(Index size) {
    for (Vector* field : {&omega, &pz, &weight, &volume, &mean_pz2, &mean_abs_pz, &mean_pperp2}) {
      field->setZero(size);
    }
  }
};

struct SiteAccess;

}  // namespace detail

/// The base of every lattice, a graded mesh included. Copies share one immutable set of arrays, so components
/// keep a lattice by value, and threads may share it.
class LatticeBase {
 public:
  /// The number of sites. Arrays of values have one more entry, the last, for the condensate.
  [[nodiscard]] Index size() const { return data_->omega.size(); }
  /// The particles' mass m.
  [[nodiscard]] double mass() const { return data_->mass; }
  /// L, the largest momentum.
  [[nodiscard]] double cutoff() const { return data_->cutoff; }

  /// The energy of a site.
  [[nodiscard]] double omega(Index site) const { return data_->omega[site]; }
  /// >= 0; on an isotropic lattice, 0.
  [[nodiscard]] double pz(Index site) const { return data_->pz[site]; }
  /// The quadrature's weight w.
  [[nodiscard]] double weight(Index site) const { return data_->weight[site]; }
  /// The site's share of d^3p / (2 pi)^3, both signs of p_z included: n = n_c + sum volume f.
  [[nodiscard]] double volume(Index site) const { return data_->volume[site]; }

  /// Whether both have the same sites and weights.
  [[nodiscard]] bool operator==(const LatticeBase& other) const {
    return data_ == other.data_ || (size() == other.size() && data_->omega == other.data_->omega &&
                                    data_->pz == other.data_->pz && data_->volume == other.data_->volume);
  }

 protected:
  explicit LatticeBase(detail::SiteData data)
      : data_(std::make_shared<const detail::SiteData>(std::move(data))) {}

 private:
  friend detail::SiteAccess;
  std::shared_ptr<const detail::SiteData> data_;
};

namespace detail {

struct SiteAccess {
  [[nodiscard]] static const SiteData& data(const LatticeBase& sites) { return *sites.data_; }
};

[[nodiscard]] inline const SiteData& data(const LatticeBase& sites) { return SiteAccess::data(sites); }

[[nodiscard]] inline bool is_graded(const LatticeBase& sites) { return data(sites).d_omega == 0; }

/// omega - m, without the cancellation.
[[nodiscard]] inline double kinetic_at(double p, double mass) {
  return p * p / (std::sqrt(p * p + mass * mass) + mass);
}

/// |p| at that energy.
[[nodiscard]] inline double momentum_at(double kinetic, double mass) {
  return std::sqrt(kinetic * (kinetic + 2 * mass));
}

inline void require_lattice(std::string_view what, const LatticeBase& found, const LatticeBase& expected) {
  if (found == expected) return;
  const std::string& ours = data(expected).description;
  const std::string& theirs = data(found).description;
  require(false, what, " belongs to the lattice (", theirs, "), but it must belong to (", ours, ")",
          ours == theirs ? " with the same quadrature" : "");
}

}  // namespace detail
}  // namespace bosekin
