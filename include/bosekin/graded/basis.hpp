/// The functions that a graded mesh can hold: in each element, polynomials in the kinetic energy k.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "bosekin/graded/mesh.hpp"

namespace bosekin::detail {

/// Site i has the function phi_i(k), which is 1 there and 0 at the other sites. They add up to 1, and with
/// the weights k_i to k, so collisions that are booked with them conserve number and energy.
///
/// Between the sites it is k f that is such a polynomial: f(k) = sum_i phi_i(k) k_i f_i / k. That is exact
/// for a constant, and for the T / k of soft bosons, whose gain and loss cancel to many digits.
///
/// The sites keep their momenta when the mass changes, and the polynomials follow.
class EnergyBasis {
 public:
  static constexpr int degree = GradedMesh::degree, order = degree + 1;
  using Local = Eigen::Matrix<double, order, 1>;
  /// Column j holds the coefficients of phi_j, in rising powers of the element's coordinate.
  using Powers = Eigen::Matrix<double, order, order, Eigen::ColMajor>;

  explicit EnergyBasis(const GradedMesh& mesh)
      : momenta_(2 * data(mesh).mean_abs_pz), kinetic_(mesh.size()), powers_(mesh.elements()) {
    set_mass(mesh.mass());
  }

  /// Allocates nothing.
  void set_mass(double mass) {
    mass_ = mass;
    for (Index i = 0; i < momenta_.size(); ++i) kinetic_[i] = kinetic_at(momenta_[i], mass);
    for (Index e = 0; e < elements(); ++e) {
      const Local x = coordinate(e, kinetic_.segment<order>(degree * e).array().eval());
      for (int j = 0; j < order; ++j) {
        Local product = Local::Unit(0);
        for (int other = 0; other < order; ++other) {
          if (other == j) continue;
          const double scale = 1 / (x[j] - x[other]);
          for (int n = degree; n >= 0; --n)
            product[n] = scale * ((n > 0 ? product[n - 1] : 0) - x[other] * product[n]);
        }
        powers_[e].col(j) = product;
      }
    }
  }

  [[nodiscard]] double mass() const { return mass_; }
  [[nodiscard]] Index elements() const { return std::ssize(powers_); }
  /// k at each site.
  [[nodiscard]] const Vector& kinetic() const { return kinetic_; }
  /// k where element e begins; e = elements() gives the end of the last.
  [[nodiscard]] double edge(Index e) const { return kinetic_[degree * e]; }
  [[nodiscard]] const Powers& powers(Index e) const { return powers_[e]; }

  /// The element that holds k, or else the nearest one.
  [[nodiscard]] Index element_of(double k) const {
    const double* const first = kinetic_.data();
    const Index above = std::upper_bound(first, first + kinetic_.size(), k) - first;
    return std::clamp<Index>((above - 1) / degree, 0, elements() - 1);
  }

  /// From -1 to 1 across the element, for a number or an array.
  template <class K>
  [[nodiscard]] K coordinate(Index e, const K& k) const {
    return (k - (edge(e) + edge(e + 1)) / 2) * (2 / (edge(e + 1) - edge(e)));
  }

  /// phi(k) of the sites 4e to 4e + 4.
  [[nodiscard]] Local test(Index e, double k) const {
    const double x = coordinate(e, k);
    Local sum = powers_[e].row(degree);
    for (int n = degree - 1; n >= 0; --n) sum = x * sum + powers_[e].row(n).transpose();
    return sum;
  }

  /// The weights of those sites in f(k).
  [[nodiscard]] Local trial(Index e, double k) const {
    return test(e, k).cwiseProduct(kinetic_.segment<order>(degree * e)) / k;
  }

  /// f(k), for a k within the mesh, from f at each site.
  [[nodiscard]] double interpolate(const ConstVectorRef& f, double k) const {
    const Index e = element_of(k);
    return trial(e, k).dot(f.segment<order>(degree * e));
  }

 private:
  Vector momenta_, kinetic_;
  std::vector<Powers> powers_;
  double mass_ = 0;
};

}  // namespace bosekin::detail
