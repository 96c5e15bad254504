/// The sums over particles 2, 3 and 4 at one radial node for each lane, as products of transforms.
#pragma once

#include <algorithm>
#include <vector>

#include "bosekin/collision/soft_modes.hpp"
#include "bosekin/collision/spectral/fft.hpp"
#include "bosekin/collision/sum.hpp"
#include "bosekin/lattice/grid.hpp"

namespace bosekin::detail {

/// A pack of radial nodes, and what is kept for them between evaluations.
struct NodePack {
  Pack weight{};                ///< v_n, with the normalisation of the transforms
  std::vector<Pack> bessel{};   ///< J = J0(p_perp r_n) at each site
  std::vector<Complex> unit{};  ///< U = T[J w] at each frequency
  std::vector<Pack> missing{};  ///< for the columns from 1 on: see missing_modes.hpp
};

/// One thread's transforms and workspace.
///
/// The transform T has the period 2M >= 2 N_f along omega, which is enough for no alias to reach a site.
/// So is the period 2K >= 4 N_z along p_z, and 2.4 N_z adds only collisions whose p_z is off by that much.
///
/// The data are real and even in p_z, so M x K complex numbers hold all of it. They are never stored at once:
/// after the transform along omega, each of the M frequencies is taken to p_z-frequencies, multiplied and
/// taken back while it is in the first-level cache.
class Convolution {
 public:
  Convolution(const Grid& grid, bool wraps)
      : grid_(grid),
        along_omega_(Fft::length_for(grid.nf())),
        along_pz_(pz_length(grid, wraps)),
        stride_(along_omega_.length() + 1),  // odd, so that a walk across the columns uses every cache set
        gain_(stride_ * (grid.nz() + 1)),
        loss_(gain_.size()),
        gain_row_(along_pz_.length()),
        loss_row_(along_pz_.length()),
        missing_(along_pz_.length()) {}

  [[nodiscard]] static Index frequencies(const Grid& grid, bool wraps) {
    return Fft::length_for(grid.nf()) * pz_length(grid, wraps);
  }

  [[nodiscard]] static double bytes_needed(const Grid& grid, bool wraps) {
    const Index columns = (Fft::length_for(grid.nf()) + 1) * (grid.nz() + 1);
    return 2.0 * sizeof(Complex) * static_cast<double>(columns + 2 * pz_length(grid, wraps));
  }

  /// What `evaluate` leaves out of T^-1: the two lengths, and the 1/2 of `fold`.
  [[nodiscard]] double normalisation() const {
    return 0.5 / static_cast<double>(along_omega_.length() * along_pz_.length());
  }

  /// Fills nodes.unit from nodes.bessel.
  void prepare(NodePack& nodes, const Vector& weight) {
    transform_columns(nodes, weight);
    nodes.unit.resize(along_omega_.length() * along_pz_.length());
    for (Index k = 0; k < along_omega_.length(); ++k) {
      Complex* const row = &nodes.unit[k * along_pz_.length()];
      unfold(k, row);
      Lookahead nothing;
      along_pz_.forward(row, nothing);
    }
  }

  /// These nodes' part of gain and loss, from w f at each site and the condensate's c.
  void evaluate(const NodePack& nodes, Factors factors, SoftTerms soft, const Vector& weighted_f, double c,
                VectorRef gain, VectorRef loss) {
    transform_missing(nodes, weighted_f, 4 * c * soft.scattering);
    transform_columns(nodes, weighted_f);
    Origin origin{.c = c, .weight = soft.weight};
    const Index rows = along_omega_.length(), length = along_pz_.length();
    for (Index k = 0; k < rows; ++k) {
      const Complex* const unit = &nodes.unit[k * length];
      Lookahead next_unit(unit + length, k + 1 < rows ? length : 0);
      Lookahead this_loss(&loss_[k], grid_.nz() + 1, stride_),
          next_gain(&gain_[k + 1], grid_.nz() + 1, stride_);
      unfold(k, gain_row_.data());
      along_pz_.forward(gain_row_.data(), next_unit);
      multiply(unit, factors, origin, next_unit);
      along_pz_.inverse(gain_row_.data(), this_loss);
      fold(gain_row_.data(), k, gain_);
      along_pz_.inverse(loss_row_.data(), next_gain);
      fold(loss_row_.data(), k, loss_);
    }
    collect_columns(nodes, gain_, gain);
    collect_columns(nodes, loss_, loss);
    gain[grid_.size()] = 2 * soft.weight * sum_lanes(nodes.weight * origin.gain);
    loss[grid_.size()] = 2 * sum_lanes(nodes.weight * origin.loss);
  }

 private:
  /// The condensate's site.
  struct Origin {
    double c, weight;
    Pack gain{}, loss{};
  };

  /// The aliases come with a negative sign. With under a fifth to spare, they outweigh the true collisions of
  /// the last columns, where f then grows without end.
  [[nodiscard]] static Index pz_length(const Grid& grid, bool wraps) {
    return wraps ? Fft::length_for((6 * grid.nz() + 4) / 5) : 2 * Fft::length_for(grid.nz());
  }

  /// Fills missing_ with the transform of the row at k = 0, times `factor`. It is real.
  void transform_missing(const NodePack& nodes, const Vector& weighted_f, double factor) {
    const int length = static_cast<int>(along_pz_.length());
    std::fill(missing_.begin(), missing_.end(), Complex{});
    for (int j = 1; j <= std::ssize(nodes.missing); ++j) {
      const Pack value = factor * weighted_f[grid_.index({grid_.first_row(j), j})] * nodes.missing[j - 1];
      missing_[j].re = value;
      missing_[length - j].im = value;
    }
    Lookahead nothing;
    along_pz_.forward(missing_.data(), nothing);
  }

  /// Transforms J x along omega, into gain_. As z^M = -i, row M is minus the imaginary part of row 0.
  void transform_columns(const NodePack& nodes, const Vector& x) {
    const Index length = along_omega_.length();
    const int last = static_cast<int>(std::min<Index>(grid_.nf(), length - 1));
    Index site = 0;
    for (int j = 0; j <= grid_.nz(); ++j) {
      Complex* const column = &gain_[j * stride_];
      std::fill(column, column + grid_.first_row(j), Complex{});
      for (int i = grid_.first_row(j); i <= last; ++i, ++site)
        store(column[i], {nodes.bessel[site] * x[site], Pack{}});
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

  /// Lays out frequency k of gain_ for both signs of p_z. As z^K = -i, column -j is i times column K - j.
  void unfold(Index k, Complex* row) const {
    const Index length = along_pz_.length(), nz = grid_.nz();
    const Complex* const columns = &gain_[k];
    const Index stride = stride_, both = length - nz;  // from this j on, column K - j is there too
    store(row[0], load(columns[0]));
    Index j = 1;
    for (; j <= nz && j < both; ++j) {
      const Complex low = load(columns[j * stride]);
      store(row[j], low);
      store(row[length - j], times_i<1>(low));
    }
    for (; j < both && 2 * j <= length; ++j) {
      store(row[j], Complex{});
      store(row[length - j], Complex{});
    }
    for (; 2 * j <= length; ++j) {
      const Complex low = load(columns[j * stride]), high = load(columns[(length - j) * stride]);
      store(row[j], low + times_i<1>(high));
      store(row[length - j], high + times_i<1>(low));
    }
  }

  /// The way back: row_j = y_j + i y_(K-j) for an even y, so 2 y_j = row_j - i row_(K-j).
  void fold(const Complex* row, Index k, std::vector<Complex>& into) const {
    const Index length = along_pz_.length(), nz = grid_.nz(), stride = stride_;
    Complex* const columns = &into[k];
    store(columns[0], 2 * load(row[0]));
    for (Index j = 1; j <= nz; ++j)
      store(columns[j * stride], load(row[j]) + times_i<-1>(load(row[length - j])));
  }

  struct Squares {
    Complex p;  ///< F conj(U)
    Pack norm;  ///< s |F|^2
  };

  [[nodiscard, gnu::always_inline]] static Squares squares(Complex f, Complex u, double s) {
    return {f * conj(u), s * (f.re * f.re + f.im * f.im)};
  }

  /// With F = T[J w f] in gain_row_, G = q U + s F and the pairs' B = U (G + s F):
  ///
  ///     gain = F^2 conj(G)               + c (2 F conj(G) + F^2)     + w q F^2                + D F
  ///     loss = B conj(F) - s F^2 conj(U) + c (B + 4 i Im(U conj(F))) + w (2 G conj(F) - s F^2) + D U
  ///
  /// Here w is the weight of the condensate's site, and D is missing_. That site's own gain and loss are
  /// T^-1 at (0, 0) of the first terms: the sums of their real parts. The code gathers each line into
  /// multiples of F and of U.
  void multiply(const Complex* unit, Factors factors, Origin& origin, Lookahead ahead) {
    const auto [q, s] = factors;
    const double c = origin.c, w = origin.weight;
    Complex* const gain = gain_row_.data();
    Complex* const loss = loss_row_.data();
    const Complex* const missing = missing_.data();
    const double twist = 2 * w * q + 4 * c;
    Pack gain_at_origin{}, loss_at_origin{};
    Squares next = squares(load(gain[0]), load(unit[0]), s);
    for (Index n = 0, last = along_pz_.length() - 1; n <= last; ++n) {
      ahead.fetch<1>();
      const Complex f = load(gain[n]), u = load(unit[n]), p = next.p;
      const Pack d = missing[n].re, norm = next.norm;
      // A step ahead, so that the processor has work while it waits for the long chains below.
      const Index after = std::min(n + 1, last);
      next = squares(load(gain[after]), load(unit[after]), s);
      const Complex fg{q * p.re + norm, q * p.im};
      const Pack h = fg.re + norm;  // B conj(F) = U (h - i Im(F conj(G)))
      gain_at_origin += f.re * fg.re - f.im * fg.im;
      loss_at_origin += u.re * h + u.im * fg.im - s * (f.re * p.re - f.im * p.im);
      store(gain[n], plus_product(2 * c * fg, f, Complex{fg.re + d, fg.im} + (c + w * q) * f));
      const Complex of_u = Complex{h + d, -fg.im} + c * q * u + 2 * c * s * f, of_f = -s * (p + w * f);
      store(loss[n], plus_product(plus_product({2 * w * fg.re, -twist * p.im}, u, of_u), f, of_f));
    }
    origin.gain += gain_at_origin;
    origin.loss += loss_at_origin;
  }

  Grid grid_;
  Fft along_omega_;
  Fft along_pz_;
  Index stride_;
  std::vector<Complex> gain_, loss_;          ///< column j at j * stride_, transformed along omega
  std::vector<Complex> gain_row_, loss_row_;  ///< one omega-frequency
  std::vector<Complex> missing_;
};

}  // namespace bosekin::detail
