/// The quadrature of 2 <-> 2 by rings.
///
/// Fix the four-momentum Q that a channel exchanges or adds up to, with the velocity v and the angle theta to
/// the axis. Each pair of legs then lies on two rings about Q, labelled by x and an angle phi, and
///
///     z = x y -+ X Y cos(phi - phi'),    X = sqrt|x^2 - 1|,    Y = sqrt|y^2 - 1|.
///
/// A pair and its Q form a triangle, whose size is |q| in the t channel and omega in the s channel. Sizes
/// have the mesh's step in the logarithm, so all triangles of one shape (v, x) share their weights.
///
/// The steps and counts below were chosen against finer rules, for the pressure's rate in gases from
/// isotropic to a flatness of 400, to err by about a third of the tolerance.
#pragma once

#include <array>
#include <cmath>
#include <numbers>
#include <vector>

#include "bosekin/parallel/any_executor.hpp"
#include "bosekin/polar/padded.hpp"

namespace bosekin::detail::polar {

struct Node {
  double at, weight;
};

/// One phi on a ring: where each leg lies among the angles.
struct RingPoint {
  std::array<std::array<double, AngleBasis::taps>, 2> weights;
  std::array<int, 2> first;
};

/// 1, x, X cos phi, x^2, X^2, x X cos phi and X^2 cos 2 phi: all that a quadratic in z needs of a ring.
inline constexpr int ring_moments = 7;
inline constexpr std::array<int, ring_moments> harmonic_of{0, 0, 1, 0, 0, 1, 2};

/// The rings of one x, at every theta.
struct RingPair {
  double x, weight;
  std::array<Stencil<RadialBasis::taps>, 2> legs;  ///< relative to the size
  Reach sizes;
  std::array<double, ring_moments> factors;
  std::vector<int> starts{};  ///< of each theta's points, and their end
  std::vector<RingPoint> points{};
  std::vector<double> harmonics{};  ///< for each point, its weight times cos(m phi)
};

/// All that has one v.
struct RingFamily {
  bool timelike;
  double v, weight;
  int harmonics;
  std::vector<Node> thetas{};  ///< their cosines
  std::vector<RingPair> pairs{};
};

inline void normalise(std::vector<Node>& nodes) {
  double total = 0;
  for (const Node& node : nodes) total += node.weight;
  for (Node& node : nodes) node.weight /= total;
}

/// For an even function on (0, 1): the midpoint rule in u, with v = tanh(width sinh u), until 1 - v < `last`.
[[nodiscard]] inline std::vector<Node> velocities(double width, double step, double last) {
  std::vector<Node> nodes;
  for (int k = 0; 1 - std::tanh(width * std::sinh(step * k)) > last; ++k) {
    const double u = step * (k + 0.5), v = std::tanh(width * std::sinh(u));
    nodes.push_back({v, step * (1 - v * v) * width * std::cosh(u)});
  }
  double rest = 1;
  for (const Node& node : nodes) rest -= node.weight;
  nodes.back().weight = std::max(nodes.back().weight + rest, nodes.back().weight / 2);
  normalise(nodes);
  return nodes;
}

/// Half of Gauss's rule in u, with z = sin^2(pi u / 2), which is the angle itself next to the axis.
/// Neighbouring families get different rules, whose errors average out.
[[nodiscard]] inline std::vector<Node> directions(const AngleMap& map, double fineness, std::size_t family) {
  const auto count =
      (family + 1) % 3 +
      static_cast<std::size_t>(std::ceil(fineness * (5.5 + 1.2 * std::abs(std::log1p(map.kappa)))));
  std::vector<double> points(2 * count), weights(2 * count);
  fill_gauss_rule(points, weights);
  std::vector<Node> nodes;
  for (std::size_t k = count; k < 2 * count; ++k) {
    const double c = map.cosine(std::pow(std::sin(std::numbers::pi / 2 * points[k]), 2));
    nodes.push_back({c, weights[k] * std::sin(std::numbers::pi * points[k]) / map.dz_dc(c)});
  }
  normalise(nodes);
  return nodes;
}

/// Makes the families of one channel.
class RingShapes {
 public:
  /// `fineness` multiplies the number of nodes in each variable.
  RingShapes(const Layout& layout, double fineness, int harmonics)
      : layout_(layout),
        fineness_(fineness),
        harmonics_(harmonics),
        kappa_(layout.angle.map.kappa),
        angular_(std::max(fineness, layout.angle.n / (1 + usual_angles(std::log1p(kappa_))))) {
    for (int k = 0; k < samples; ++k) cosines_[k] = std::cos(std::numbers::pi * (k + 0.5) / samples);
  }

  /// The legs are (1 -+ x v) / 2 of the size. Only x > 0 is needed, as the species come in both orders.
  [[nodiscard]] std::vector<RingFamily> timelike(const AnyExecutor& executor) const {
    const std::vector<Node> nodes = velocities(1, 0.28 / fineness_, 3e-3 / std::pow(fineness_, 3));
    std::vector<RingFamily> families(nodes.size());
    executor.for_each(std::ssize(nodes), [&](Index place, int /*worker*/) {
      const auto [v, weight] = nodes[place];
      RingFamily& family = families[place] = {true, v, weight * v * v, harmonics_};
      family.thetas = directions({kappa_ > 0 ? kappa_ * v * v : kappa_}, angular_, place + 1);
      for (const auto& [x, part] : nodes) {
        add_pair(family, {x, 2 * part}, {(1 - x * v) / 2, (1 + x * v) / 2}, {(x - v) / 2, (x + v) / 2},
                 std::sqrt((1 - v * v) * (1 - x * x)) / 2);
      }
    });
    return families;
  }

  /// The legs are (x -+ v) / 2 of the size, with x > 1, and sizes go down to `least`. In a flat gas a ring
  /// meets the particles only if v < sin(theta), so the v crowd towards 0.
  [[nodiscard]] std::vector<RingFamily> spacelike(double least, double slowest,
                                                  const AnyExecutor& executor) const {
    // The edges at which rings leave a flat gas are sharp in every variable.
    const double extra = std::clamp(0.45 + 0.16 * std::log1p(kappa_), 1.0, 2.0),
                 fine = fineness_ * std::sqrt(extra);
    const double width = std::min(slowest, 1 / std::pow(1 + std::max(kappa_, 0.0), 0.3)), step = 0.55 / fine;
    const std::vector<Node> nodes = velocities(width, 0.38 / fine, 5e-3 / std::pow(fineness_, 3));
    std::vector<RingFamily> families(nodes.size());
    executor.for_each(std::ssize(nodes), [&](Index place, int /*worker*/) {
      const auto [v, weight] = nodes[place];
      // Each v has other x, so that their errors average out.
      const double offset = std::fmod(0.618 * static_cast<double>(place), 1);
      RingFamily& family = families[place] = {false, v, 2 * weight, harmonics_};
      family.thetas =
          directions({kappa_ > 0 ? v * v / (1 - v * v + 1 / kappa_) : kappa_}, angular_ * extra, place + 1);
      for (int k = 0;; ++k) {
        const double y = step * (k + offset) - 1.3 - fineness_ / 3,
                     beyond = std::sqrt(1 - v) * std::exp(y - std::exp(-y)), x = 1 + beyond;
        if (x * least > 2 * layout_.settings.cutoff) break;
        add_pair(family, {x, step * beyond * (1 + std::exp(-y))}, {(x - v) / 2, (x + v) / 2},
                 {(x * v - 1) / 2, (x * v + 1) / 2}, std::sqrt((1 - v * v) * beyond * (x + 1)) / 2);
      }
    });
    return families;
  }

 private:
  static constexpr int samples = 192;
  using Legs = std::array<double, 2>;

  /// The legs' lengths, and their components along and across Q.
  void add_pair(RingFamily& family, Node node, Legs length, Legs along, double across) const {
    const RadialBasis& radial = layout_.radial;
    const std::array legs{radial.stencil(length[0]), radial.stencil(length[1])};
    Reach sizes(radial, legs[0]);
    sizes.limit({radial, legs[1]});
    if (sizes.first >= sizes.end) return;
    const double x = node.at, root = std::sqrt(std::abs((x - 1) * (x + 1)));
    RingPair pair{x, node.weight, legs, sizes, {1, x, root, x * x, root * root, x * root, root * root}, {0}};
    for (const Node& theta : family.thetas) {
      const double sine = std::sqrt(1 - theta.at * theta.at);
      const Legs middle{theta.at * along[0] / length[0], theta.at * along[1] / length[1]},
          swing{sine * across / length[0], sine * across / length[1]};
      for (const auto& [phi, weight] : round_ring(middle, swing)) {
        const double cosine = std::cos(phi);
        RingPoint& point = pair.points.emplace_back();
        for (int leg = 0; leg < 2; ++leg) {
          const auto at = layout_.angle.stencil(middle[leg] + swing[leg] * cosine);
          point.first[leg] = at.first;
          point.weights[leg] = at.weights;
        }
        double before = weight * cosine, now = weight;
        for (int m = 0; m < harmonics_; ++m) {
          pair.harmonics.push_back(now);
          before = std::exchange(now, 2 * cosine * now - before);
        }
      }
      pair.starts.push_back(static_cast<int>(pair.points.size()));
    }
    family.pairs.push_back(std::move(pair));
  }

  /// Each leg has the cosine middle + swing cos(phi). This is the midpoint rule in a smooth function of phi,
  /// which crowds where a leg passes through the plane of a flat gas.
  [[nodiscard]] std::vector<Node> round_ring(Legs middle, Legs swing) const {
    const double wide = std::max(swing[0], swing[1]) * (kappa_ < 0 ? 1 - std::log1p(kappa_) : 1);
    const double plain = (2.5 + harmonics_ / 2.0 + 3 * wide) / std::numbers::pi;
    const auto density = [&](double cosine) {
      double crowding = 0;
      for (int leg = 0; leg < 2 && kappa_ > 0; ++leg) {
        const double c = middle[leg] + swing[leg] * cosine;
        crowding += swing[leg] * swing[leg] * (1.05 - cosine * cosine) * kappa_ / (1 + kappa_ * c * c);
      }
      return angular_ * std::sqrt(plain * plain + 0.7 * crowding);
    };
    std::array<double, samples + 1> sums{};
    for (int k = 0; k < samples; ++k) sums[k + 1] = sums[k] + density(cosines_[k]);
    const auto count = static_cast<int>(std::ceil(sums.back() * std::numbers::pi / samples));
    std::vector<Node> nodes;
    for (int j = 0, k = 0; j < count; ++j) {
      const double wanted = sums.back() * (j + 0.5) / count;
      while (sums[k + 1] < wanted) ++k;
      const double phi = std::numbers::pi / samples * (k + (wanted - sums[k]) / (sums[k + 1] - sums[k]));
      nodes.push_back({phi, 1 / density(std::cos(phi))});
    }
    normalise(nodes);
    return nodes;
  }

  const Layout& layout_;
  double fineness_;
  int harmonics_;
  double kappa_;
  double angular_;  ///< the fineness in theta and phi, which must also sample every angle of the mesh
  std::array<double, samples> cosines_{};
};

}  // namespace bosekin::detail::polar
