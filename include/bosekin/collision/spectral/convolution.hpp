/// The sums over particles 2, 3 and 4 at one radial node, as products of transforms.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "bosekin/collision/spectral/fft.hpp"
#include "bosekin/collision/spectral/products.hpp"
#include "bosekin/collision/spectral/tiles.hpp"
#include "bosekin/collision/spectral/transpose.hpp"

namespace bosekin::detail {

/// What is kept for a radial node between evaluations.
struct NodeTables {
  double weight = 0;              ///< v, with the normalisation of the transforms
  std::vector<Complex> bessel{};  ///< J = J0(p_perp r), in tiles
  std::vector<Complex> unit{};    ///< U = T[J w] at each frequency
  std::vector<double> missing{};  ///< for the columns from 1 on: see missing_modes.hpp
};

/// What one evaluation gives to all nodes.
struct NodeInput {
  Products products;
  const std::vector<Complex>& weighted_f;  ///< w f, in tiles
  const std::vector<double>& missing;      ///< the factors on those of the node
};

/// One thread's transforms and workspace, which on the default lattice takes 0.5 MB.
///
/// The transform T has the period 2M >= 2 N_f along omega, which is enough for no alias to reach a site.
/// So is the period 2K >= 4 N_z along p_z, and 2.4 N_z adds only collisions whose p_z is off by that much.
///
/// First each tile is transformed along p_z, with a row in each lane. A row is real and even, so its K values
/// are real, and one complex transform serves two rows. Then each lane is a p_z-frequency. A register's worth
/// of those is taken to omega-frequencies, multiplied and taken back, part by part, in the first-level cache.
class Convolution {
 public:
  Convolution(const Grid& grid, bool wraps, Index missing_columns)
      : tiles_(grid),
        along_omega_(Fft::length_for(grid.nf())),
        along_pz_(pz_length(grid, wraps)),
        blocks_(packs_for(along_pz_.length())),
        height_(tiles_.count() * Tiles::rows),
        gain_(blocks_ * height_),
        loss_(gain_.size()),
        row_(blocks_ * lanes),
        gain_parts_(along_omega_.parted_size()),
        loss_parts_(gain_parts_.size()),
        cosines_(blocks_ * missing_columns) {
    for (Index n = 0; n < along_pz_.length(); ++n) {
      for (Index j = 1; j <= missing_columns; ++j) {
        cosines_[n / lanes * missing_columns + j - 1][n % lanes] =
            2 * std::cos(static_cast<double>(j) * along_pz_.angle(n));
      }
    }
  }

  /// The entries of NodeTables::unit. The workspace is about as large.
  [[nodiscard]] static Index unit_size(const Grid& grid, bool wraps) {
    return Fft::length_for(grid.nf()) * packs_for(pz_length(grid, wraps));
  }

  /// Gain and loss alternate, in the order of the tiles. The last entry has the condensate's, in all lanes of
  /// its real and its imaginary part.
  [[nodiscard]] static Index result_size(const Tiles& tiles) { return 2 * tiles.size() + 1; }

  /// What `evaluate` leaves out of T^-1: the two lengths, and the 1/2 of `add_tile`.
  [[nodiscard]] double normalisation() const {
    return 0.5 / static_cast<double>(along_omega_.length() * along_pz_.length());
  }

  /// Fills node.unit from node.bessel and the weights, in tiles.
  void prepare(NodeTables& node, const std::vector<Complex>& weights) {
    transform_tiles(node, weights);
    node.unit.reserve(blocks_ * along_omega_.length() + Products::lead);
    for (Index block = 0; block < blocks_; ++block) {
      along_omega_.split(&gain_[block * height_], gain_parts_.data());
      for (Index part = 0; part < along_omega_.parts(); ++part) {
        Complex* const values = along_omega_.part(gain_parts_.data(), part);
        along_omega_.forward_part(values, part);
        node.unit.insert(node.unit.end(), values, values + along_omega_.part_length());
      }
    }
  }

  /// The gain and loss of one node, or the sum over several with their weights.
  void evaluate(std::span<const NodeTables> nodes, const NodeInput& input, bool weighted, Complex* result) {
    for (std::size_t k = 0; k < nodes.size(); ++k) {
      const NodeTables& node = nodes[k];
      const double weight = weighted ? node.weight : 1;
      transform_tiles(node, input.weighted_f);
      Products products = input.products;
      if (k + 1 < nodes.size()) products.wanted = std::as_bytes(std::span(nodes[k + 1].bessel));
      convolve(node, input.missing, products);
      for (Index tile = 0; tile < tiles_.count(); ++tile) {
        Complex* const out = result + 2 * tiles_.start(tile);
        if (k == 0) std::fill_n(out, 2 * tiles_.width(tile), Complex{});
        add_tile(gain_, tile, node, weight, out);
        add_tile(loss_, tile, node, weight, out + 1);
      }
      Complex& origin = result[2 * tiles_.size()];
      if (k == 0) store(origin, Complex{});
      add_scaled(origin, weight, {products.gain_at_origin, products.loss_at_origin});
    }
  }

 private:
  /// From F, transformed along p_z alone, to gain and loss likewise.
  void convolve(const NodeTables& node, const std::vector<double>& factors, Products& products) {
    const Index columns = std::ssize(node.missing), length = along_omega_.part_length();
    const Complex* unit = node.unit.data();
    for (Index block = 0; block < blocks_; ++block) {
      Pack missing{};
      for (Index j = 0; j < columns; ++j)
        missing += factors[j] * node.missing[j] * cosines_[block * columns + j];
      along_omega_.split(&gain_[block * height_], gain_parts_.data());
      for (Index part = 0; part < along_omega_.parts(); ++part, unit += length) {
        Complex* const gain = along_omega_.part(gain_parts_.data(), part);
        Complex* const loss = along_omega_.part(loss_parts_.data(), part);
        along_omega_.forward_part(gain, part);
        products(length, unit, missing, gain, loss);
        along_omega_.inverse_part(gain, part);
        along_omega_.inverse_part(loss, part);
      }
      along_omega_.join(gain_parts_.data(), &gain_[block * height_]);
      along_omega_.join(loss_parts_.data(), &loss_[block * height_]);
    }
  }

  /// The aliases come with a negative sign. With under a fifth to spare, they outweigh the true collisions of
  /// the last columns, where f then grows without end.
  [[nodiscard]] static Index pz_length(const Grid& grid, bool wraps) {
    return wraps ? Fft::length_for((6 * grid.nz() + 4) / 5) : 2 * Fft::length_for(grid.nz());
  }

  /// Transforms J x along p_z, into gain_.
  void transform_tiles(const NodeTables& node, const std::vector<Complex>& x) {
    Complex* const row = row_.data();
    const Index blocks = blocks_, height = height_;
    // A trial step that blew up may have left NaN past the last frequency.
    std::fill(row_.begin() + along_pz_.length(), row_.end(), Complex{});
    for (Index tile = 0; tile < tiles_.count(); ++tile) {
      unfold(node.bessel.data() + tiles_.start(tile), x.data() + tiles_.start(tile), tiles_.width(tile));
      along_pz_.forward(row);
      Pack* to = &gain_[tile * Tiles::rows];
      for (Index block = 0; block < blocks; ++block, to += height) {
        transpose<2, 1>(&row[block * lanes].re, to);
        transpose<2, 1>(&row[block * lanes].im, to + lanes);
      }
    }
  }

  /// Lays out J x of a tile for both signs of p_z. As z^K = -i, column -j is i times column K - j.
  void unfold(const Complex* bessel, const Complex* x, Index width) {
    Complex* const row = row_.data();
    const auto column = [&](Index j) { return by_lanes(load(bessel[j]), load(x[j])); };
    const Index length = along_pz_.length(), both = length - width + 1;  // from here on, K - j is there too
    store(row[0], width > 0 ? column(0) : Complex{});
    Index j = 1;
    for (; j < width && j < both; ++j) {
      const Complex low = column(j);
      store(row[j], low);
      store(row[length - j], times_i<1>(low));
    }
    for (; j < both && 2 * j <= length; ++j) {
      store(row[j], Complex{});
      store(row[length - j], Complex{});
    }
    for (; 2 * j <= length; ++j) {
      const Complex low = column(j), high = column(length - j);
      store(row[j], low + times_i<1>(high));
      store(row[length - j], high + times_i<1>(low));
    }
  }

  /// The way back, to every second entry of `out`. To fold: row_j = y_j + i y_(K-j) for an even y, so
  /// 2 y_j = row_j - i row_(K-j).
  void add_tile(const std::vector<Pack>& values, Index tile, const NodeTables& node, double weight,
                Complex* out) {
    const Index width = tiles_.width(tile), length = along_pz_.length(), blocks = blocks_, height = height_;
    if (width == 0) return;
    Complex* const row = row_.data();
    const Pack* from = &values[tile * Tiles::rows];
    for (Index block = 0; block < blocks; ++block, from += height) {
      transpose<1, 2>(from, &row[block * lanes].re);
      transpose<1, 2>(from + lanes, &row[block * lanes].im);
    }
    along_pz_.inverse(row);
    const Complex* const bessel = &node.bessel[tiles_.start(tile)];
    add_scaled(out[0], weight, by_lanes(load(bessel[0]), 2 * load(row[0])));
    for (Index j = 1; j < width; ++j)
      add_scaled(out[2 * j], weight,
                 by_lanes(load(bessel[j]), load(row[j]) + times_i<-1>(load(row[length - j]))));
  }

  Tiles tiles_;
  Fft along_omega_;
  Fft along_pz_;
  Index blocks_;                   ///< of p_z-frequencies; the lanes past the last hold 0
  Index height_;                   ///< the rows of all tiles
  std::vector<Pack> gain_, loss_;  ///< by block and row
  std::vector<Complex> row_;       ///< one tile
  std::vector<Complex> gain_parts_, loss_parts_;
  std::vector<Pack> cosines_;  ///< the transform of a pair of columns, by block and column
};

}  // namespace bosekin::detail
