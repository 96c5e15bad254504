/// Collinear 1 <-> 2 on a polar mesh. It keeps the direction, so each angle is a sum of its own.
///
/// The parent lies on a node, and the shares z = 1 / (1 + e^y) are even in y. So here too all sizes of one
/// shape have the same weights. The step in y is 4/5 of the mesh's. With a longer one, each soft node
/// would amplify another sample of an edge. With the same, soft daughters would all lie midway between nodes,
/// and leave a zigzag undamped.
///
/// The net number of splittings goes as f_a (q + s f_b + s f_c) - f_b f_c.
#pragma once

#include <array>
#include <cmath>
#include <numbers>
#include <span>
#include <vector>

#include "bosekin/polar/padded.hpp"
#include "bosekin/polar/theory.hpp"

namespace bosekin::detail::polar {

class SplittingSum {
 public:
  SplittingSum(const PolarMesh& mesh, const Theory& theory)
      : mesh_(mesh), layout_(&layout_of(mesh)), processes_(theory.splittings) {
    const RadialBasis& radial = layout_->radial;
    const double step = 0.8 * radial.h;
    for (int k = 0; !processes_.empty(); ++k) {
      const double z = 1 / (1 + std::exp(step * (k + 0.5)));
      const std::array legs{radial.stencil(z), radial.stencil(1 - z)};
      const int first = Reach(radial, legs[0]).first;
      if (first >= radial.n) break;
      shapes_.push_back({z, step * z * (1 - z), legs, first});
    }
    for (Vector* work : {&rates_, &net_, &daughters_[0], &daughters_[1]}) work->setZero(radial.n);
  }

  /// Adds the particles that each padded place gains.
  void add_gain(const Matrix& f, const Medium& medium, Matrix& gain) {
    for_each_row(medium, [&](const Shape& shape, const std::array<int, 3>& rows, Index count) {
      const auto [a, b, c] = occupations(f, shape, rows, count);
      auto net = net_.head(count);
      net = rates_.head(count).array() * (a * (q() + s(rows[1]) * b + s(rows[2]) * c) - b * c);
      net *= angle_volume(rows[0]);
      gain.col(rows[0]).segment(margin + shape.first, count) -= net;
      for (int j = 0; j < RadialBasis::taps; ++j) {
        for (int leg = 0; leg < 2; ++leg)
          gain.col(rows[leg + 1]).segment(margin + shape.first + shape.legs[leg].first + j, count) +=
              shape.legs[leg].weights[j] * net;
      }
    });
  }

  /// It is exact, for a fixed medium.
  void add_jacobian(const Matrix& f, const Medium& medium, Matrix& out) {
    if (shapes_.empty()) return;
    const int angles = layout_->angle.n, n = layout_->radial.n, width = n + 2 * margin;
    const Index species = std::ssize(layout_->species);
    // For each row that is written and each species that is read: by the place written and the offset.
    std::vector<Matrix> bands(layout_->rows() * species, Matrix::Zero(width, Index{2} * width));
    for_each_row(medium, [&](const Shape& shape, const std::array<int, 3>& rows, Index count) {
      const auto [a, b, c] = occupations(f, shape, rows, count);
      const auto rate = angle_volume(rows[0]) * rates_.head(count).array();
      const std::array<Vector, 3> slopes{rate * (q() + s(rows[1]) * b + s(rows[2]) * c),
                                         rate * (s(rows[1]) * a - c), rate * (s(rows[2]) * a - b)};
      for_each_tap(shape, [&](int written, int to, double part) {
        for_each_tap(shape, [&](int read, int from, double weight) {
          bands[rows[written] * species + rows[read] / angles]
              .col(width + from - to)
              .segment(margin + shape.first + to, count) +=
              (written == 0 ? -part : part) * weight * slopes[read];
        });
      });
    });
    const JacobianWriter write{layout_->radial, mesh_.sites().volume, out};
    constexpr int ghosts = RadialBasis::ghosts;
    for (int k = 0; k < std::ssize(bands); ++k) {
      const auto row = static_cast<int>(k / species),
                 other = static_cast<int>(k % species) * angles + row % angles;
      for (int from = -ghosts; from < n + ghosts; ++from) {
        for (int to = -ghosts; to < n + ghosts; ++to)
          write(row, to, other, from, bands[k](margin + to, width + from - to));
      }
    }
  }

 private:
  struct Shape {
    double z, weight;
    std::array<Stencil<RadialBasis::taps>, 2> legs;
    int first;  ///< the lowest parent whose daughters lie in the mesh
  };

  [[nodiscard]] double q() const { return layout_->species[0].q; }
  [[nodiscard]] double s(int row) const { return layout_->species[row / layout_->angle.n].s; }
  [[nodiscard]] double angle_volume(int row) const { return layout_->angle.volume[row % layout_->angle.n]; }

  /// Calls visit(leg, place relative to the parent, weight).
  template <class Visit>
  static void for_each_tap(const Shape& shape, Visit visit) {
    visit(0, 0, 1);
    for (int leg = 0; leg < 2; ++leg) {
      for (int j = 0; j < RadialBasis::taps; ++j)
        visit(leg + 1, shape.legs[leg].first + j, shape.legs[leg].weights[j]);
    }
  }

  /// Calls visit(shape, the rows of the three legs, the number of parents), with `rates_` set.
  template <class Visit>
  void for_each_row(const Medium& medium, Visit visit) {
    const RadialBasis& radial = layout_->radial;
    const int angles = layout_->angle.n;
    for (const Shape& shape : shapes_) {
      const Index count = radial.n - shape.first;
      for (const Splitting& process : processes_) {
        const auto [a, b, c] = process.legs;
        process.rate(shape.z, std::span(radial.p.data() + shape.first, count), medium,
                     std::span(rates_.data(), count));
        rates_.head(count).array() *= layout_->species[a].states * shape.weight *
                                      radial.p.tail(count).array() * radial.volume.tail(count).array();
        for (int angle = 0; angle < angles; ++angle)
          visit(shape, std::array{a * angles + angle, b * angles + angle, c * angles + angle}, count);
      }
    }
  }

  using Occupations = Eigen::Map<const Eigen::ArrayXd>;

  [[nodiscard]] std::array<Occupations, 3> occupations(const Matrix& f, const Shape& shape,
                                                       const std::array<int, 3>& rows, Index count) {
    for (int leg = 0; leg < 2; ++leg) {
      const auto& w = shape.legs[leg].weights;
      const auto from = [&](int j) {
        return f.col(rows[leg + 1]).segment(margin + shape.first + shape.legs[leg].first + j, count);
      };
      daughters_[leg].head(count) =
          w[0] * from(0) + w[1] * from(1) + w[2] * from(2) + w[3] * from(3) + w[4] * from(4) + w[5] * from(5);
    }
    return {Occupations(&f(margin + shape.first, rows[0]), count), Occupations(daughters_[0].data(), count),
            Occupations(daughters_[1].data(), count)};
  }

  PolarMesh mesh_;
  const Layout* layout_;
  std::vector<Splitting> processes_;
  std::vector<Shape> shapes_;
  Vector rates_, net_;
  std::array<Vector, 2> daughters_;
};

}  // namespace bosekin::detail::polar
