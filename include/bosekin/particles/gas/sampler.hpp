/// Draws test particles from a distribution given as a function.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <vector>

#include "bosekin/core/vector.hpp"
#include "bosekin/lattice/distribution.hpp"
#include "bosekin/particles/bins/octaves.hpp"
#include "bosekin/particles/bins/sizes.hpp"
#include "bosekin/particles/gas/gas.hpp"
#include "bosekin/particles/gas/random.hpp"

namespace bosekin::detail {

/// A table of f on cells in (|p|, c = |p_z| / |p|). It starts from a geometric grid, which grows until the
/// gas lies well within it, and halves the cells across which f changes most, so that steps in f are resolved
/// too. Threads may share it.
class Sampler {
 public:
  template <Distribution F>
  Sampler(const F& f, double mass, double condensate) : mass_(mass), condensate_(condensate) {
    check_parameters(f);
    find_gas(f);
    check_scan();
    refine(f);
    std::sort(cells_.begin(), cells_.end(), [](const Cell& a, const Cell& b) { return a.order < b.order; });
    for (const Cell& cell : cells_) gas_density_ += cell.density;
  }

  /// Q: twice the width of the Gaussian that has the gas's mean p_perp, or its mean |p_z| if that gives more.
  /// So exp(-alpha p^2 - beta p_z^2) with beta >= 0 has Q^2 = 2 / alpha, and the paper's case Q = 1. It is
  /// rounded to three digits, to be free of the table's error. Without a gas it is the mass, or 1.
  [[nodiscard]] double scale() const {
    if (gas_density_ == 0) return mass_ > 0 ? std::max(mass_, least_scale) : 1;
    const auto sine_integral = [](double c) { return (c * std::sqrt(1 - c * c) + std::asin(c)) / 2; };
    double perp = 0;
    double pz = 0;
    for (const Cell& cell : cells_) {
      const double p = cell.momentum / gas_density_;
      const double dc = cell.c[1] - cell.c[0];
      const double c = cell.c[0] + dc / 2;
      perp +=
          p * (dc > 1e-6 ? (sine_integral(cell.c[1]) - sine_integral(cell.c[0])) / dc : std::sqrt(1 - c * c));
      pz += p * c;
    }
    const double ratio = std::sqrt(std::numbers::pi / 2);
    const double exact = 2 * std::max(perp / ratio, pz * ratio);
    const double digits = 2 - std::floor(std::log10(exact));
    const double power = std::pow(10.0, std::abs(digits));
    const double result = digits > 0 ? std::round(exact * power) / power : std::round(exact / power) * power;
    require_between("the start's scale of momenta", result, least_scale, greatest_scale);
    return result;
  }

  /// The density of the gas, without the condensate.
  [[nodiscard]] double gas_density() const { return gas_density_; }
  [[nodiscard]] double condensate() const { return condensate_; }

  /// Stratified: the k-th particle comes from the k-th of `count` equal shares of the density. The
  /// condensate's particles are at rest. There are none at all if the density is 0.
  [[nodiscard]] Gas draw(Index count, Random& random) const {
    Gas gas{.mass = mass_, .weight = (condensate_ + gas_density_) / static_cast<double>(count)};
    if (gas.weight == 0) return gas;
    gas.particles.reserve(count);
    std::size_t cell = 0;
    double passed = condensate_;
    for (Index k = 0; k < count; ++k) {
      const double share = (static_cast<double>(k) + random.uniform()) * gas.weight;
      while (cell + 1 < cells_.size() && share >= passed + cells_[cell].density)
        passed += cells_[cell++].density;
      const bool at_rest = share < condensate_ || cells_.empty();
      gas.particles.push_back(at_rest ? Particle{} : draw_within(cells_[cell], random));
    }
    return gas;
  }

 private:
  using Interval = std::array<double, 2>;
  using Grid = Octaves<4>;
  static constexpr int per_octave = 16;
  static constexpr int octaves = 20;
  static constexpr int splits = 30'000;

  struct Cell {
    Interval p;
    Interval c;
    double order = 0;  ///< neighbours in this are neighbours in momentum
    double span = 1;   ///< of `order`, for the cell's parts
    double density = 0;
    double momentum = 0;   ///< the density times the mean |p|
    double variation = 0;  ///< the change of f across the cell, times its phase space
    bool split_in_p = true;
  };

  template <Distribution F>
  [[nodiscard]] double value(const F& f, double p, double c) const {
    const double omega = std::sqrt(p * p + mass_ * mass_);
    const double result = f(omega, p * c);
    require(std::isfinite(result) && result >= 0, "f = ", result, " at omega = ", omega, ", p_z = ", p * c,
            ", but it must be finite and >= 0");
    return result;
  }

  /// The density, the integral of f p^2 dp dc / (2 pi^2), by Simpson's rule, which sees the cell's edges.
  template <Distribution F>
  [[nodiscard]] Cell measured(const F& f, Cell cell) const {
    constexpr std::array<double, 3> simpson{1.0 / 6, 4.0 / 6, 1.0 / 6};
    const double dp = cell.p[1] - cell.p[0];
    const double dc = cell.c[1] - cell.c[0];
    Eigen::Array33d values;
    Eigen::Array33d weights;
    for (int i = 0; i < 3; ++i) {
      const double p = cell.p[0] + dp * i / 2;
      for (int j = 0; j < 3; ++j) {
        values(i, j) = value(f, p, cell.c[0] + dc * j / 2);
        weights(i, j) = simpson[i] * simpson[j] * p * p * dp * dc / (2 * std::numbers::pi * std::numbers::pi);
      }
    }
    cell.density = (weights * values).sum();
    cell.momentum =
        ((weights * values).rowwise().sum() * Eigen::Array3d(cell.p[0], cell.p[0] + dp / 2, cell.p[1])).sum();
    const double along_p = (values.colwise().maxCoeff() - values.colwise().minCoeff()).sum();
    const double along_c = (values.rowwise().maxCoeff() - values.rowwise().minCoeff()).sum();
    cell.variation = std::max(along_p, along_c) * weights.sum();
    cell.split_in_p = along_p >= along_c;
    return cell;
  }

  [[nodiscard]] double grid_edge(int cell) const { return std::max(1.0, mass_) * Grid::edge(cell); }
  [[nodiscard]] int octave_of(double p) const { return std::ilogb(p / std::max(1.0, mass_)); }

  /// Widens the grid until it shows the gas, with 16 octaves to spare on either side of its mean |p|. It ends
  /// at m / 2^20 or so, below which omega hardly tells one |p| from another.
  template <Distribution F>
  void find_gas(const F& f) {
    const int floor = octave_of(std::max(mass_, least_scale)) - octaves;
    const int ceiling = octave_of(greatest_scale) + octaves;
    while (true) {
      scan(f);
      double density = 0;
      double momentum = 0;
      for (const Cell& cell : cells_) {
        density += cell.density;
        momentum += cell.momentum;
      }
      if (!std::isfinite(momentum)) return;
      const bool found = momentum > 0;
      const int mean = found ? octave_of(momentum / density) : 0;
      const bool lower = low_ > floor && (!found || mean - low_ < 16);
      const bool raise = high_ < ceiling && (!found || high_ - mean < 16);
      if (!lower && !raise) return;
      if (lower) low_ = std::max(floor, low_ - octaves);
      if (raise) high_ = std::min(ceiling, high_ + octaves);
    }
  }

  /// The first cells. In c they are 1/16 wide, and geometric below that, for an f squeezed towards p_z = 0.
  template <Distribution F>
  void scan(const F& f) {
    cells_.clear();
    for (int i = low_ * per_octave; i < high_ * per_octave; ++i) {
      const Interval p{grid_edge(i), grid_edge(i + 1)};
      for (double c = 0; c < 1;) {
        const double next = c == 0 ? 0x1p-10 : std::min(2 * c, c + 0.0625);
        const Cell cell = measured(f, {.p = p, .c = {c, next}, .order = static_cast<double>(cells_.size())});
        if (cell.density > 0) cells_.push_back(cell);
        c = next;
      }
    }
  }

  /// f must fall off within the grid at both ends.
  void check_scan() const {
    const double top = grid_edge(high_ * per_octave);
    const double bottom = grid_edge(low_ * per_octave);
    double density = 0;
    double soft_density = 0;
    double flux = 0;
    double hard_flux = 0;
    for (const Cell& cell : cells_) {
      density += cell.density;
      flux += cell.density * cell.p[1];
      if (cell.p[0] < 2 * bottom) soft_density += cell.density;
      if (cell.p[1] > top / 2) hard_flux += cell.density * cell.p[1];
    }
    require(std::isfinite(flux) && hard_flux <= 1e-6 * flux, "f still holds energy at |p| = ", rounded(top),
            ", but particles have no cutoff, so it must fall off well below that");
    require(soft_density <= 1e-3 * density, "f holds ", rounded(soft_density / density),
            " of its density near |p| = ", rounded(bottom),
            ", but that must be < 0.001; give a condensate as n_c");
  }

  template <Distribution F>
  void refine(const F& f) {
    const auto varies_less = [](const Cell& a, const Cell& b) { return a.variation < b.variation; };
    std::make_heap(cells_.begin(), cells_.end(), varies_less);
    for (int k = 0; k < splits && !cells_.empty(); ++k) {
      std::pop_heap(cells_.begin(), cells_.end(), varies_less);
      const Cell whole = cells_.back();
      cells_.pop_back();
      for (int half = 0; half < 2; ++half) {
        Cell part = whole;
        Interval& cut = whole.split_in_p ? part.p : part.c;
        cut[1 - half] = (cut[0] + cut[1]) / 2;
        part.span /= 2;
        part.order += half * part.span;
        cells_.push_back(measured(f, part));
        std::push_heap(cells_.begin(), cells_.end(), varies_less);
      }
    }
  }

  /// Uniform in d^3p.
  [[nodiscard]] Particle draw_within(const Cell& cell, Random& random) const {
    const auto cube = [](double x) { return x * x * x; };
    const double p = std::cbrt(std::lerp(cube(cell.p[0]), cube(cell.p[1]), random.uniform()));
    const double c = std::lerp(cell.c[0], cell.c[1], random.uniform());
    const double perp = p * std::sqrt((1 - c) * (1 + c));
    const double sign = random.uniform() < 0.5 ? -1 : 1;
    const auto [cosine, sine] = random.azimuth();
    return Particle::on_shell(perp * cosine, perp * sine, sign * p * c, mass_);
  }

  double mass_;
  double condensate_;
  int low_ = -octaves;  ///< the octaves of the first grid, counted from max(1, m)
  int high_ = octaves;
  double gas_density_ = 0;
  std::vector<Cell> cells_;
};

}  // namespace bosekin::detail
