/// Draws test particles from a distribution given as a function.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <vector>

#include "bosekin/core/vector.hpp"
#include "bosekin/lattice/distribution.hpp"
#include "bosekin/particles/gas.hpp"
#include "bosekin/particles/octaves.hpp"
#include "bosekin/particles/random.hpp"

namespace bosekin::detail {

/// A table of f on cells in (|p|, c = |p_z| / |p|). It starts from a geometric grid, 2^20 either side of
/// max(1, m), and halves the cells across which f changes most, so that steps in f are resolved too.
/// Threads may share it.
class Sampler {
 public:
  template <Distribution F>
  Sampler(const F& f, double mass, double condensate) : mass_(mass), condensate_(condensate) {
    check_parameters(f);
    scan(f);
    check_scan();
    refine(f);
    std::ranges::sort(cells_, {}, &Cell::order);
    for (const Cell& cell : cells_) gas_density_ += cell.density;
  }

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
  static constexpr int octaves = 20;
  static constexpr int splits = 30'000;

  struct Cell {
    Interval p;
    Interval c;
    double order = 0;  ///< neighbours in this are neighbours in momentum
    double span = 1;   ///< of `order`, for the cell's parts
    double density = 0;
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
    const double along_p = (values.colwise().maxCoeff() - values.colwise().minCoeff()).sum();
    const double along_c = (values.rowwise().maxCoeff() - values.rowwise().minCoeff()).sum();
    cell.variation = std::max(along_p, along_c) * weights.sum();
    cell.split_in_p = along_p >= along_c;
    return cell;
  }

  /// The first cells. In c they are 1/16 wide, and geometric below that, for an f squeezed towards p_z = 0.
  template <Distribution F>
  void scan(const F& f) {
    const double scale = std::max(1.0, mass_);
    const int last = Grid::cell(std::ldexp(1.0, octaves));
    for (int i = -last; i < last; ++i) {
      const Interval p{scale * Grid::edge(i), scale * Grid::edge(i + 1)};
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
    const double top = std::max(1.0, mass_) * std::ldexp(1.0, octaves);
    const double bottom = std::max(1.0, mass_) * std::ldexp(1.0, -octaves);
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
            ", but that must be < 0.001; give a condensate as n_c, and momenta in units of Q");
  }

  template <Distribution F>
  void refine(const F& f) {
    std::ranges::make_heap(cells_, {}, &Cell::variation);
    for (int k = 0; k < splits && !cells_.empty(); ++k) {
      std::ranges::pop_heap(cells_, {}, &Cell::variation);
      const Cell whole = cells_.back();
      cells_.pop_back();
      for (int half = 0; half < 2; ++half) {
        Cell part = whole;
        Interval& cut = whole.split_in_p ? part.p : part.c;
        cut[1 - half] = (cut[0] + cut[1]) / 2;
        part.span /= 2;
        part.order += half * part.span;
        cells_.push_back(measured(f, part));
        std::ranges::push_heap(cells_, {}, &Cell::variation);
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
  double gas_density_ = 0;
  std::vector<Cell> cells_;
};

}  // namespace bosekin::detail
