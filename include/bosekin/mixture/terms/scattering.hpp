/// 2 <-> 2. With the total energy E and momentum P, the net number of collisions in a volume and time is
///
///     S / (256 pi^5) integral dE dP d omega_1 d omega_3 sum_l (2l + 1) M_l(s) P_l(c_1) P_l(c_3) F,
///
/// where c goes from -1 to 1 across each pair's shell. So at each P the two sides separate.
///
/// A shell seldom ends where a panel does, and a heavy particle's is far narrower than one. So W is not
/// sampled at the points: the polynomials through each panel's points are integrated over the shell. That
/// keeps the order of the method at kinks, at narrow resonances, and for small transfers of energy.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <vector>

#include "bosekin/mixture/terms/slice.hpp"
#include "bosekin/mixture/terms/wave_table.hpp"

namespace bosekin::detail::mixing {

/// Fills slices, and keeps the memory that this takes.
class ScatteringBuilder {
 public:
  /// `table` takes physical energies, which are the comoving ones over `scale_factor`.
  void fill(Slice& slice, const Group& in, const Group& out, Node energy, const WaveTable& table,
            double symmetry, double scale_factor) {
    threshold_ = std::max(in.mass(), out.mass());
    top_ = momentum_at(energy.x, threshold_);
    sides_[0].pair.set(in[0], in[1], energy.x + (threshold_ - in.mass()));
    sides_[1].pair.set(out[0], out[1], energy.x + (threshold_ - out.mass()));
    breaks_.clear();
    const bool peaked = table.add_breaks(top_ / scale_factor, breaks_);
    for (double& v : breaks_) v = variable_at(v * scale_factor);
    // In a fast pair, the shell changes with s on the scale of the masses.
    for (double v = std::max(threshold_ / 2, 0.01 * top_); threshold_ > 0 && v < top_ / 2; v *= 3)
      breaks_.push_back(variable_at(v));
    slice.fine =
        peaked || table.most_waves_used() > order || (narrow(sides_[0].pair) && narrow(sides_[1].pair));
    points_ = slice.fine ? fine_order : order;
    for (int side = 0; side < (slice.elastic ? 1 : 2); ++side) add_breaks(sides_[side].pair);
    tidy_breaks(breaks_, 0, 1, slice.fine ? 0 : 1e-7);
    list(slice.in, in, sides_[0].pair);
    if (!slice.elastic) list(slice.out, out, sides_[1].pair);
    slice.weights.setZero(points_ * sides_[0].pair.panels(), points_ * sides_[1].pair.panels());
    if (slice.weights.size() == 0) return;
    const double factor = symmetry * energy.weight / (256 * std::pow(std::numbers::pi, 5));
    for (std::size_t panel = 1; panel < breaks_.size(); ++panel)
      add_momenta(slice, breaks_[panel - 1], breaks_[panel], table, factor, scale_factor);
  }

 private:
  /// The integrals of P_l(c) times each point's polynomial, with a column for each P and l.
  struct Projection {
    Pair pair;
    Matrix columns;
    Index begin = 0, end = 0;  ///< the rows that are not 0
  };

  /// P and v both go to 0 as square roots of the other. They are smooth in z = v / (top + P), from 0 to 1.
  [[nodiscard]] double variable_at(double v) const { return v / (top_ + std::sqrt((top_ - v) * (top_ + v))); }

  /// At the two momenta that a pair can have when one leg is at an edge, an end of the shell meets that edge.
  void add_breaks(const Pair& pair) {
    for (const auto& [leg, other] : {std::pair{pair.first, pair.second}, {pair.second, pair.first}}) {
      for (std::size_t edge = 0; edge < leg->edges.size(); edge += leg->basis || points_ > order ? 1 : 2) {
        const double k = leg->edges[edge];
        if (k >= pair.kinetic) break;
        const double p1 = momentum_at(k, leg->mass), p2 = momentum_at(pair.kinetic - k, other->mass);
        for (const double p : {std::abs(p1 - p2), p1 + p2}) {
          if (p < top_ * (1 - 1e-14)) breaks_.push_back(std::sqrt((top_ - p) / (top_ + p)));
        }
      }
    }
  }

  /// Whether a typical collision moves only a small part of the pair's energy, as from a heavy particle.
  [[nodiscard]] bool narrow(const Pair& pair) const {
    const double m1 = pair.first->mass, m2 = pair.second->mass, half = top_ * top_ / 2;
    const Shell shell(m1, m2, pair.kinetic, std::sqrt(half), excess(m1 + m2, threshold_, half));
    return shell.half_width < 0.08 * pair.kinetic;
  }

  static void list(Configurations& side, const Group& legs, const Pair& pair) {
    side.reset(legs);
    pair.for_each(order, [&](double k1, double k2, double /*weight*/) { side.add({k1, k2}); });
  }

  void add_momenta(Slice& slice, double low, double high, const WaveTable& table, double factor,
                   double scale_factor) {
    const int sides = slice.elastic ? 1 : 2,
              stride = sides_[0].pair.folded() || sides_[1].pair.folded() ? 2 : 1;
    for (Projection& side : sides_) {
      side.begin = points_ * side.pair.panels();
      side.end = 0;
      if (side.columns.rows() < side.begin) side.columns.setZero(side.begin, Index{order} * most_waves);
    }
    Index used = 0;
    for_each_node(points_ > order ? order : order - 1, low, high, [&](double z, double weight) {
      const double scale = top_ / (1 + z * z), v = 2 * z * scale, momentum = (1 - z) * (1 + z) * scale;
      const int count = table.at(v / scale_factor, waves_);
      for (int side = 0; side < sides; ++side) {
        const Pair& pair = sides_[side].pair;
        const double m1 = pair.first->mass, m2 = pair.second->mass;
        const Shell shell(m1, m2, pair.kinetic, momentum, excess(m1 + m2, threshold_, v * v));
        if (points_ == order) {
          project<order>(sides_[side], shell, count, stride, used);
        } else {
          project<fine_order>(sides_[side], shell, count, stride, used);
        }
      }
      const double dp = weight * 2 * v / (1 + z * z);
      for (int l = 0; l < count; l += stride) strengths_[used++] = factor * dp * (2 * l + 1) * waves_[l];
    });
    const auto block = [&](Projection& side) {
      return side.columns.block(side.begin, 0, std::max<Index>(side.end - side.begin, 0), used);
    };
    Projection &rows = sides_[0], &columns = sides_[sides - 1];
    if (rows.end > rows.begin && columns.end > columns.begin) {
      scaled_.resize(rows.columns.rows(), rows.columns.cols());
      auto left = scaled_.topLeftCorner(rows.end - rows.begin, used);
      for (Index column = 0; column < used; ++column)
        left.col(column) = strengths_[column] * block(rows).col(column);
      slice.weights.block(rows.begin, columns.begin, left.rows(), columns.end - columns.begin).noalias() +=
          left * block(columns).transpose();
    }
    for (int side = 0; side < sides; ++side) block(sides_[side]).setZero();
  }

  template <int N>
  static void project(Projection& side, const Shell& shell, int count, int stride, Index first_column) {
    static const Cardinals<N> cardinals;
    const std::vector<double>& edges = side.pair.edges;
    const std::vector<Node>&own = gauss(N), &rule = gauss((N + count) / 2);
    const double times = side.pair.folded() ? 2 : 1, inverse = 1 / shell.half_width;
    std::array<double, most_waves> p{};
    for (Index panel = 0; panel < side.pair.panels(); ++panel) {
      // Measured from the centre, so that a narrow shell keeps the digits of its width.
      const double begin = edges[panel] - shell.centre, end = edges[panel + 1] - shell.centre;
      const double low = std::max(begin, -shell.half_width), high = std::min(end, shell.half_width);
      if (!(high > low)) continue;
      side.begin = std::min(side.begin, N * panel);
      side.end = std::max(side.end, N * (panel + 1));
      double* const target = &side.columns(N * panel, first_column);
      const Index rows = side.columns.rows();
      const double width = times * (high - low);
      if (low == begin && high == end && count <= N) {
        for (int a = 0; a < N; ++a) {
          legendre((low + (high - low) * own[a].x) * inverse, count, p.data());
          for (int l = 0, at = 0; l < count; l += stride, ++at)
            target[at * rows + a] = width * own[a].weight * p[l];
        }
        continue;
      }
      const double to_panel = 2 / (end - begin);
      for (const Node& node : rule) {
        const double k = low + (high - low) * node.x;
        const typename Cardinals<N>::Values values =
            width * node.weight * cardinals((k - begin) * to_panel - 1);
        legendre(k * inverse, count, p.data());
        for (int l = 0, at = 0; l < count; l += stride, ++at)
          Eigen::Map<typename Cardinals<N>::Values>(target + at * rows) += p[l] * values;
      }
    }
  }

  double threshold_ = 0;
  double top_ = 0;  ///< the largest P
  int points_ = order;
  std::array<Projection, 2> sides_;
  std::vector<double> breaks_;
  WaveTable::Waves waves_{};
  std::array<double, std::size_t{order} * most_waves> strengths_{};
  Matrix scaled_;
};

}  // namespace bosekin::detail::mixing
