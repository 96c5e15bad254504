/// Test particles and exact two-body kinematics. Energies are kept as kinetic energies T = omega - m, which
/// lose no digits next to the mass shell.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

namespace bosekin::detail {

/// T = p^2 / (omega + m).
[[nodiscard]] inline double kinetic_energy(double p2, double mass) {
  return p2 > 0 ? p2 / (std::sqrt(p2 + mass * mass) + mass) : 0;
}

/// |p| = sqrt(T (T + 2m)).
[[nodiscard]] inline double momentum(double kinetic, double mass) {
  return std::sqrt(kinetic * (kinetic + 2 * mass));
}

/// The speed of either particle in the rest frame of a pair, v = sqrt(1 - 4m^2/s), from s - 4m^2.
[[nodiscard]] inline double pair_speed(double excess, double mass) {
  return mass > 0 ? std::sqrt(excess / (excess + 4 * mass * mass)) : 1;
}

struct alignas(32) Particle {
  double x = 0;
  double y = 0;
  double z = 0;
  double kinetic = 0;

  [[nodiscard]] static Particle on_shell(double px, double py, double pz, double mass) {
    return {px, py, pz, kinetic_energy(px * px + py * py + pz * pz, mass)};
  }

  [[nodiscard]] double perp2() const { return x * x + y * y; }
};

[[nodiscard]] inline bool is_softer(const Particle& a, const Particle& b) { return a.kinetic < b.kinetic; }

[[nodiscard]] inline double dot(const Particle& a, const Particle& b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

/// -(a - b)^2 of the four-momenta: s - 4m^2 for two incoming particles, -t for one in and one out.
[[nodiscard]] inline double separation(const Particle& a, const Particle& b) {
  const Particle d{a.x - b.x, a.y - b.y, a.z - b.z, a.kinetic - b.kinetic};
  return std::max(0.0, dot(d, d) - d.kinetic * d.kinetic);
}

/// Two incoming particles, with total momentum P and energy E. Particle 3 leaves at an angle theta to P in
/// their rest frame. With c = cos(theta), in the frame of the gas,
///
///     omega3 = (E + |P| v c) / 2,    p3 along P = (|P| + E v c) / 2,    p3 across P = k sin(theta),
///
/// where k^2 = s/4 - m^2. These hold at P = 0 and at s = 0 too. Phase space is uniform in c, so in omega3.
class Pair {
 public:
  Pair(const Particle& one, const Particle& two, double mass)
      : total_{one.x + two.x, one.y + two.y, one.z + two.z, one.kinetic + two.kinetic},
        mass_(mass),
        excess_(separation(one, two)),
        speed_(pair_speed(excess_, mass)),
        momentum_(std::sqrt(dot(total_, total_))) {}

  [[nodiscard]] double speed() const { return speed_; }
  /// The least and the greatest kinetic energy with which a particle can leave.
  [[nodiscard]] double lowest() const { return std::max(0.0, (total_.kinetic - momentum_ * speed_) / 2); }
  [[nodiscard]] double highest() const { return (total_.kinetic + momentum_ * speed_) / 2; }

  /// Particles 3 and 4, for c = cos(theta) and the cosine and sine of the azimuth about P.
  [[nodiscard]] std::array<Particle, 2> scatter(double c, std::array<double, 2> azimuth) const {
    const double along = (momentum_ + (total_.kinetic + 2 * mass_) * speed_ * c) / 2;
    const double across = std::sqrt(excess_ * std::max(0.0, (1 - c) * (1 + c))) / 2;
    const auto [x, y, z] = from_pair_axes(across * azimuth[0], across * azimuth[1], along);
    return {Particle::on_shell(x, y, z, mass_),
            Particle::on_shell(total_.x - x, total_.y - y, total_.z - z, mass_)};
  }

 private:
  /// The vector (a, b, c) in axes whose third lies along P: a reflection that takes +-z to P / |P|.
  [[nodiscard]] std::array<double, 3> from_pair_axes(double a, double b, double c) const {
    if (momentum_ < 1e-150) return {a, b, c};
    const double scale = 1 / momentum_;
    const double nx = total_.x * scale;
    const double ny = total_.y * scale;
    const double nz = total_.z * scale;
    const double sign = std::copysign(1.0, nz);
    const double overlap = a * nx + b * ny;
    const double shift = c - overlap / (1 + std::abs(nz));
    return {a + shift * nx, b + shift * ny, c * nz - sign * overlap};
  }

  Particle total_;
  double mass_;
  double excess_;
  double speed_;
  double momentum_;
};

}  // namespace bosekin::detail
