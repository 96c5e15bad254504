/// The sums over particles 2, 3 and 4 at one radial node for each lane, as products of transforms.
#pragma once

#include <algorithm>
#include <vector>

#include "bosekin/collision/spectral/fft.hpp"
#include "bosekin/collision/sum.hpp"
#include "bosekin/lattice/grid.hpp"

namespace bosekin::detail {

/// A pack of radial nodes, and what is kept for them between evaluations.
struct NodePack {
  Pack weight{};                ///< v_n, with the normalisation of the transforms
  std::vector<Pack> bessel{};   ///< J = J0(p_perp r_n) at each site
  std::vector<Complex> unit{};  ///< U = T[J w] at each frequency
};

/// One thread's transforms and workspace.
///
/// The transform T has the periods 2M >= 2 N_f along omega and 4K >= 4 N_z along p_z, which is enough
/// for no alias to reach a site. The data are real and even in p_z, so M x 2K complex numbers hold all of
/// it. They are never stored at once: after the transform along omega, each of the M frequencies is taken
/// to p_z-frequencies, multiplied and taken back while it is in the first-level cache.
class Convolution {
 public:
  explicit Convolution(const Grid& grid)
      : grid_(grid),
        along_omega_(Fft::length_for(grid.nf())),
        along_pz_(2 * Fft::length_for(grid.nz())),
        stride_(along_omega_.length() + 1),  // odd, so that a walk across the columns uses every cache set
        gain_(stride_ * (grid.nz() + 1)),
        loss_(gain_.size()),
        gain_row_(along_pz_.length()),
        loss_row_(along_pz_.length()) {}

  [[nodiscard]] static Index frequencies(const Grid& grid) {
    return Fft::length_for(grid.nf()) * 2 * Fft::length_for(grid.nz());
  }

  [[nodiscard]] static double bytes_needed(const Grid& grid) {
    const Index columns = (Fft::length_for(grid.nf()) + 1) * (grid.nz() + 1);
    return 2.0 * sizeof(Complex) * static_cast<double>(columns + 2 * Fft::length_for(grid.nz()));
  }

  /// What `evaluate` leaves out of T^-1: the two lengths, and the 1/2 of `fold`.
  [[nodiscard]] static double normalisation(const Grid& grid) {
    return 0.5 / static_cast<double>(frequencies(grid));
  }

  /// Fills nodes.unit from nodes.bessel.
  void prepare(NodePack& nodes, const Vector& weight) {
    transform_columns(nodes, weight);
    nodes.unit.resize(frequencies(grid_));
    for (Index k = 0; k < along_omega_.length(); ++k) {
      Complex* const row = &nodes.unit[k * along_pz_.length()];
      unfold(k, row);
      Lookahead nothing;
      along_pz_.forward(row, nothing);
    }
  }

  /// These nodes' part of gain and loss, from w f at each site and the condensate's c.
  void evaluate(const NodePack& nodes, Factors factors, const Vector& weighted_f, double c, VectorRef gain,
                VectorRef loss) {
    transform_columns(nodes, weighted_f);
    Pack condensate_loss{};
    const Index rows = along_omega_.length(), length = along_pz_.length();
    for (Index k = 0; k < rows; ++k) {
      const Complex* const unit = &nodes.unit[k * length];
      Lookahead next_unit(unit + length, k + 1 < rows ? length : 0);
      Lookahead this_loss(&loss_[k], grid_.nz() + 1, stride_),
          next_gain(&gain_[k + 1], grid_.nz() + 1, stride_);
      unfold(k, gain_row_.data());
      along_pz_.forward(gain_row_.data(), next_unit);
      multiply(unit, factors, c, condensate_loss, next_unit);
      along_pz_.inverse(gain_row_.data(), this_loss);
      fold(gain_row_.data(), k, gain_);
      along_pz_.inverse(loss_row_.data(), next_gain);
      fold(loss_row_.data(), k, loss_);
    }
    collect_columns(nodes, gain_, gain);
    collect_columns(nodes, loss_, loss);
    gain[grid_.size()] = 0;
    loss[grid_.size()] = 2 * sum_lanes(nodes.weight * condensate_loss);
  }

 private:
  /// Transforms J x along omega, into gain_. As z^M = -i, row M is minus the imaginary part of row 0.
  void transform_columns(const NodePack& nodes, const Vector& x) {
    const Index length = along_omega_.length();
    const int last = static_cast<int>(std::min<Index>(grid_.nf(), length - 1));
    Index site = 0;
    for (int j = 0; j <= grid_.nz(); ++j) {
      Complex* const column = &gain_[j * stride_];
      std::fill(column, column + grid_.first_row(j), Complex{});
      for (int i = grid_.first_row(j); i <= last; ++i, ++site)
        column[i] = Complex{nodes.bessel[site] * x[site], Pack{}};
      std::fill(column + last + 1, column + length, Complex{});
      if (last < grid_.nf()) {
        column[0].im = -nodes.bessel[site] * x[site];
        ++site;
      }
      Lookahead next_column(column + stride_, j < grid_.nz() ? length : 0);
      along_omega_.forward(column, next_column);
    }
  }

  /// The way back: out = sum over the lanes of v J T^-1[columns].
  void collect_columns(const NodePack& nodes, std::vector<Complex>& columns, VectorRef out) const {
    const Index length = along_omega_.length();
    Index site = 0;
    for (int j = 0; j <= grid_.nz(); ++j) {
      Complex* const column = &columns[j * stride_];
      Lookahead next_column(column + stride_, j < grid_.nz() ? length : 0);
      along_omega_.inverse(column, next_column);
      column[length].re = -column[0].im;
      for (int i = grid_.first_row(j); i <= grid_.nf(); ++i, ++site) {
        out[site] = sum_lanes(nodes.weight * nodes.bessel[site] * column[i].re);
      }
    }
  }

  /// Lays out frequency k of gain_ for both signs of p_z. As z^2K = -i, column -j is i times column 2K - j.
  void unfold(Index k, Complex* row) const {
    const Index length = along_pz_.length(), nz = grid_.nz();
    const Complex* const columns = &gain_[k];
    row[0] = columns[0];
    for (Index j = 1; j <= nz; ++j) {
      const Complex x = columns[j * stride_];
      row[j] = x;
      row[length - j] = times_i<1>(x);
    }
    if (2 * nz == length) row[nz] = row[nz] + columns[nz * stride_];
    for (Index j = nz + 1; j < length - nz; ++j) row[j] = Complex{};
  }

  /// The way back: row_j = y_j + i y_(2K-j) for an even y, so 2 y_j = row_j - i row_(2K-j).
  void fold(const Complex* row, Index k, std::vector<Complex>& into) const {
    const Index length = along_pz_.length(), nz = grid_.nz();
    Complex* const columns = &into[k];
    columns[0] = 2 * row[0];
    for (Index j = 1; j <= nz; ++j) columns[j * stride_] = row[j] + times_i<-1>(row[length - j]);
  }

  /// With F = T[J w f] in gain_row_, G = q U + s F and the pairs' B = U (G + s F):
  ///
  ///     gain = F^2 conj(G)               + c (2 F conj(G) + F^2)
  ///     loss = B conj(F) - s F^2 conj(U) + c (B + 4 i Im(U conj(F)))
  ///
  /// The condensate's own loss is T^-1 at (0, 0) of the loss without c: the sum of its real parts.
  void multiply(const Complex* unit, Factors factors, double c, Pack& condensate_loss, Lookahead ahead) {
    const auto [q, s] = factors;
    Complex* const gain = gain_row_.data();
    Complex* const loss = loss_row_.data();
    Pack at_origin{};
    for (Index n = 0, length = along_pz_.length(); n < length; ++n) {
      ahead.fetch<1>();
      const Complex f = gain[n], u = unit[n];
      const Complex g = q * u + s * f, square = f * f, b = u * (g + s * f);
      gain[n] = (square + 2 * c * f) * conj(g) + c * square;
      const Complex regular = b * conj(f) - s * (square * conj(u));
      at_origin += regular.re;
      loss[n] = Complex{regular.re + c * b.re, regular.im + c * (b.im + 4 * (u * conj(f)).im)};
    }
    condensate_loss += at_origin;
  }

  Grid grid_;
  Fft along_omega_;
  Fft along_pz_;
  Index stride_;
  std::vector<Complex> gain_, loss_;          ///< column j at j * stride_, transformed along omega
  std::vector<Complex> gain_row_, loss_row_;  ///< one omega-frequency
};

}  // namespace bosekin::detail
