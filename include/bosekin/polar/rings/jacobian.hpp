/// The stiff part of the ring sum's Jacobian: how a pair responds to its own f, in the fields of the others.
#pragma once

#include <array>
#include <vector>

#include "bosekin/polar/rings/worker.hpp"

namespace bosekin::detail::polar {

/// Where the legs of an exchange are close, gain and loss nearly cancel to a diffusion, and all four
/// derivatives are kept. Elsewhere only the loss is, on the diagonal. So the matrix is a band in the angles,
/// and cheap to factorise.
class RingJacobian {
 public:
  explicit RingJacobian(const RingPlan& plan)
      : plan_(plan),
        rows_(plan.layout.rows()),
        width_(plan.layout.radial.n + 2 * margin),
        apart_(static_cast<int>(0.8 / plan.layout.radial.h)),
        offsets_(2 * (apart_ + RadialBasis::taps) - 1),
        loss_(padded_rows(plan.layout)),
        bands_(Matrix::Zero(width_ * offsets_, Index{rows_} * band)),
        block_(std::size_t{4} * rows_ * band),
        used_(block_.size() / 4),
        own_loss_(std::size_t{2} * rows_) {}

  void add(RingWorker& worker, const RingPiece& piece, const RingInput& input) {
    worker.enter(piece, input, [&]<int H, bool timelike>() {
      worker.for_each_pair([&](const RingPair& pair, Index place, const Pack* seen) {
        const bool near = !timelike && pair.legs[1].first - pair.legs[0].first <= apart_;
        for (Index kind = 0; kind < worker.kinds(); ++kind) {
          const RingWorker::Rings rings = worker.rings_of(pair, kind, seen);
          worker.for_each_field<H>(pair, place, kind, [&](Index k, const Pack& of_in, const Pack& of_back) {
            const Pack a = rings.a[2 * k], b = rings.b[2 * k];
            // Of the shorter leg's gain.
            const std::array<Pack, 2> slopes =
                timelike ? std::array{rings.s_a * of_in - b * of_back, a * of_back - rings.s_b * of_in}
                         : std::array{((rings.s_a - rings.s_b) * b - 1) * of_in -
                                          (rings.q + rings.s_b * b) * of_back,
                                      ((rings.s_a - rings.s_b) * a + 1) * of_in - rings.s_b * a * of_back};
            const RingPoint& point = pair.points[k];
            if (near && rings.species[0] == rings.species[1] &&
                std::abs(point.first[0] - point.first[1]) <= turn) {
              add_diffusion(point, rings.species, slopes);
            } else {
              add_loss(point, rings.species, slopes);
            }
          });
        }
        if (near) spread_diffusion(pair, piece.size);
        spread_loss(pair, piece.size);
      });
    });
  }

  void add(const RingJacobian& other) {
    loss_ += other.loss_;
    bands_ += other.bands_;
  }

  /// The sums so far, to be added over the ranks.
  [[nodiscard]] std::array<std::span<double>, 2> sums() {
    return {std::span(loss_.data(), loss_.size()), std::span(bands_.data(), bands_.size())};
  }

  void add_to(Matrix& out) {
    Vector diagonal = Vector::Zero(plan_.mesh.size());
    add_unpadded(plan_.mesh, loss_, diagonal.data());
    out.diagonal().head(diagonal.size()) += diagonal.cwiseMin(0.0);
    const JacobianWriter write{plan_.layout.radial, plan_.mesh.sites().volume, out};
    for (int both = 0; both < rows_ * band; ++both) {
      if (bands_.col(both).isZero(0)) continue;
      for (int offset = 0; offset < offsets_; ++offset) {
        for (int place = 0; place < width_; ++place) {
          if (const double value = bands_(offset * width_ + place, both); value != 0)
            write(both / band + both % band - band / 2, place - margin, both / band,
                  place - margin + offset - offsets_ / 2, value);
        }
      }
    }
  }

 private:
  /// The most angles between close legs, and the number of rows on which one row then acts.
  static constexpr int turn = 2, band = 2 * (turn + AngleBasis::taps) - 1;

  [[nodiscard]] int row_of(const RingPoint& point, PairKind species, int leg) const {
    return species[leg] * plan_.layout.angle.n + point.first[leg];
  }

  /// The longer leg gains the opposite; in the s channel, the second slope has its sign changed to fit.
  void add_loss(const RingPoint& point, PairKind species, const std::array<Pack, 2>& slopes) {
    for (int leg = 0; leg < 2; ++leg) {
      Pack* const near = &own_loss_[leg * rows_ + row_of(point, species, leg)];
      for (int j = 0; j < AngleBasis::taps; ++j)
        near[j] += (leg == 0 ? 1 : -1) * point.weights[leg][j] * slopes[leg];
    }
  }

  void spread_loss(const RingPair& pair, int size) {
    for (int leg = 0; leg < 2; ++leg) {
      for (int j = 0; j < RadialBasis::taps; ++j) {
        for (int row = 0; row < rows_; ++row)
          add_pack(pair.legs[leg].weights[j] * own_loss_[leg * rows_ + row],
                   &loss_(margin + size + pair.legs[leg].first + j, row));
      }
    }
    std::fill(own_loss_.begin(), own_loss_.end(), Pack{});
  }

  /// The block has the four pairs of legs side by side, for each row that is read and each that is written.
  void add_diffusion(const RingPoint& point, PairKind species, const std::array<Pack, 2>& slopes) {
    for (int read = 0; read < 2; ++read) {
      for (int j = 0; j < AngleBasis::taps; ++j) {
        const Pack part = point.weights[read][j] * slopes[read];
        for (int written = 0; written < 2; ++written) {
          const int column = row_of(point, species, read) + j,
                    first = column * band + band / 2 + row_of(point, species, written) - column;
          const Pack gained = written == 0 ? part : -part;
#pragma GCC unroll 4
          for (int i = 0; i < AngleBasis::taps; ++i) {
            block_[4 * (first + i) + 2 * read + written] += point.weights[written][i] * gained;
            used_[first + i] = 1;
          }
        }
      }
    }
  }

  void spread_diffusion(const RingPair& pair, int size) {
    constexpr int taps = RadialBasis::taps;
    const int gap = pair.legs[1].first - pair.legs[0].first, span = taps + gap;
    std::vector<std::array<double, 2>> weights(span);
    for (int j = 0; j < taps; ++j) {
      weights[j][0] = pair.legs[0].weights[j];
      weights[j + gap][1] = pair.legs[1].weights[j];
    }
    filled_.clear();
    for (int both = 0; both < rows_ * band; ++both) {
      if (std::exchange(used_[both], 0) != 0) filled_.push_back(both);
    }
    // A few columns at a time, which stay in the first-level cache. They lie between one place and the next,
    // as a store that overlaps the next load would stall it.
    constexpr Index columns = 6;
    const Index width = width_, count = std::ssize(filled_), height = bands_.rows();
    double* const origin = &bands_(offsets_ / 2 * width + margin + size + pair.legs[0].first, 0);
    for (Index start = 0; start < count; start += columns) {
      for (int i = 0; i < span; ++i) {
        const auto [read_first, read_second] = weights[i];
        for (Index k = start, end = std::min(start + columns, count); k < end; ++k) {
          const Pack* const four = &block_[Index{4} * filled_[k]];
          const Pack shorter = read_first * four[0] + read_second * four[1],
                     longer = read_first * four[2] + read_second * four[3];
          double* to = origin + filled_[k] * height - i * (width - 1);
          for (const auto& [first, second] : weights) {
            add_pack(first * shorter + second * longer, to);
            to += width;
          }
        }
      }
    }
    for (const int both : filled_) std::fill_n(&block_[Index{4} * both], 4, Pack{});
  }

  const RingPlan& plan_;
  int rows_, width_;
  int apart_;    ///< the most nodes between close legs
  int offsets_;  ///< the number of bands
  Matrix loss_;
  Matrix bands_;  ///< by offset and place; a column for each row that is read, and each in its band
  std::vector<Pack> block_;
  std::vector<int> used_, filled_;
  std::vector<Pack> own_loss_;
};

}  // namespace bosekin::detail::polar
