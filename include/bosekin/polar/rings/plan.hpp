/// All that a ring sum prepares for a mesh, and its pieces of work.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "bosekin/core/pack.hpp"
#include "bosekin/polar/rings/processes.hpp"
#include "bosekin/polar/rings/shapes.hpp"

namespace bosekin::detail::polar {

/// The harmonics in phi that a tabulated element keeps. Those beyond 2 matter only far from isotropy.
inline constexpr int tabulated_harmonics = 7;

/// The processes of the s or the t channel.
struct RingChannel {
  struct Polynomial {
    int process;  ///< its place among the theory's channels
    std::vector<Link> links;
  };

  std::vector<PairKind> kinds;
  std::vector<Polynomial> polynomials;
  std::vector<std::vector<Link>> tables;
};

/// One family, at as many sizes as a register holds.
struct RingPiece {
  int family;
  int size;                ///< the number of the first, which counts from the mesh's first node
  std::vector<int> pairs;  ///< those that lie in the mesh at any of the sizes
  /// For each tabulated element that reaches these sizes, the cosine series in phi - phi', by both pairs.
  std::vector<std::vector<Pack>> tables{};
};

class RingPlan {
 public:
  /// It has the pieces of one rank.
  RingPlan(const PolarMesh& on, Theory given, double tolerance, const AnyExecutor& executor)
      : mesh(on), layout(layout_of(mesh)), theory(std::move(given)), neglected(tolerance / 30) {
    // A mesh that is finer than usual holds features that the quadrature must not pass over.
    const double fineness =
        std::max({std::pow(0.01 / tolerance, 0.25), 0.6, std::min(0.16 / layout.radial.h, 2.0)});
    double slowest = 1;
    bool isotropic = true;
    for (int k = 0; k < std::ssize(theory.channels); ++k) {
      const ChannelScattering& process = theory.channels[k];
      const bool timelike = process.channel == ChannelScattering::Channel::s;
      require(static_cast<bool>(process.element), process_name(theory, process.legs), " has no element");
      require_between("slowest", process.slowest, 1e-6, 1.0);
      RingChannel& channel = channels[timelike];
      channel.polynomials.push_back({k, links_of(process.legs, timelike, channel.kinds)});
      slowest = std::min(slowest, process.slowest);
      isotropic = isotropic && (process.isotropic || !timelike);
    }
    find_forward_parts();
    least = layout.radial.p[0] * (channels[0].polynomials.empty() ? 1e9 : 1e-3);
    for (const double softest : softest_) least = std::min(least, softest);
    if (!channels[0].kinds.empty())
      families = RingShapes(layout, fineness, parts_.empty() ? 3 : tabulated_harmonics)
                     .spacelike(least, slowest, executor);
    if (!channels[1].kinds.empty()) {
      for (RingFamily& family : RingShapes(layout, fineness, isotropic ? 1 : 3).timelike(executor))
        families.push_back(std::move(family));
    }
    deal_pieces(executor.rank(), executor.ranks());
    for (RingPiece& piece : pieces) tabulate(piece, static_cast<int>(std::ceil(12 * fineness)));
  }

  RingPlan(const RingPlan&) = delete;
  RingPlan& operator=(const RingPlan&) = delete;
  ~RingPlan() = default;

  [[nodiscard]] double size(int number) const {
    return layout.radial.p[0] * std::exp(layout.radial.h * number);
  }

  /// Of a family at one size. In the t channel it counts the u channel too.
  [[nodiscard]] double measure(const RingFamily& family, double size) const {
    constexpr double pi = std::numbers::pi;
    return (family.timelike ? 1 : 2) * family.weight * size * size * size * size * layout.radial.h /
           (4096 * pi * pi * pi * pi * pi);
  }

  PolarMesh mesh;
  const Layout& layout;
  Theory theory;
  double neglected;                     ///< the share of a process that its softest transfers may have
  double least = 0;                     ///< the smallest size in the t channel
  std::array<RingChannel, 2> channels;  ///< t and s
  std::vector<RingFamily> families;
  std::vector<RingPiece> pieces;

 private:
  void find_forward_parts() {
    for (const Scattering& process : theory.scatterings) {
      require(static_cast<bool>(process.element), process_name(theory, process.legs), " has no element");
      for (const bool crossed : {false, true}) {
        const ForwardPart part(theory, process, crossed);
        if (crossed && part.symmetric()) continue;
        parts_.push_back(part);
        softest_.push_back(part.softest(mesh.cutoff(), neglected) / 2);
        channels[0].tables.push_back(links_of(part.legs(), false, channels[0].kinds));
      }
    }
  }

  void deal_pieces(int rank, int ranks) {
    const auto lowest = static_cast<int>(std::floor(std::log(least / size(0)) / layout.radial.h));
    for (int k = 0, count = 0; k < std::ssize(families); ++k) {
      const RingFamily& family = families[k];
      if (family.pairs.empty()) continue;
      int first = family.pairs[0].sizes.first, end = family.pairs[0].sizes.end;
      for (const RingPair& pair : family.pairs) {
        first = std::min(first, pair.sizes.first);
        end = std::max(end, pair.sizes.end);
      }
      for (; end > (family.timelike ? first : std::max(first, lowest)); end -= lanes) {
        RingPiece piece{k, end - lanes, {}};
        for (int j = 0; j < std::ssize(family.pairs); ++j) {
          if (family.pairs[j].sizes.first < end && family.pairs[j].sizes.end > piece.size)
            piece.pairs.push_back(j);
        }
        if (!piece.pairs.empty() && count++ % ranks == rank) pieces.push_back(std::move(piece));
      }
    }
  }

  void tabulate(RingPiece& piece, int angles) const {
    const RingFamily& family = families[piece.family];
    if (family.timelike || parts_.empty()) return;
    Matrix series(tabulated_harmonics, angles);
    for (int j = 0; j < angles; ++j) {
      for (int m = 0; m < tabulated_harmonics; ++m)
        series(m, j) = (m == 0 ? 1.0 : 2.0) / angles * std::cos(m * std::numbers::pi * (j + 0.5) / angles);
    }
    const std::size_t count = piece.pairs.size();
    piece.tables.resize(parts_.size());
    for (std::size_t part = 0; part < parts_.size(); ++part) {
      std::vector<Pack>& table = piece.tables[part];
      for (int lane = 0; lane < lanes; ++lane) {
        const int number = piece.size + lane;
        const double q = size(number), transfer = q * q * (1 - family.v * family.v);
        if (q < softest_[part]) continue;
        table.resize(count * count * tabulated_harmonics, Pack{});
        for (std::size_t a = 0; a < count; ++a) {
          for (std::size_t b = 0; b <= a; ++b) {
            const RingPair &one = family.pairs[piece.pairs[a]], &two = family.pairs[piece.pairs[b]];
            if (number < std::max(one.sizes.first, two.sizes.first) ||
                number >= std::min(one.sizes.end, two.sizes.end))
              continue;
            for (int j = 0; j < angles; ++j) {
              const double z = one.x * two.x - one.factors[2] * two.factors[2] * series(1, j) * angles / 2;
              const double value = measure(family, q) * parts_[part](transfer * (z + 1) / 2, transfer);
              for (int m = 0; m < tabulated_harmonics; ++m) {
                table[(a * count + b) * tabulated_harmonics + m][lane] += value * series(m, j);
                if (b < a) table[(b * count + a) * tabulated_harmonics + m][lane] += value * series(m, j);
              }
            }
          }
        }
      }
    }
  }

  std::vector<ForwardPart> parts_;
  std::vector<double> softest_;
};

}  // namespace bosekin::detail::polar
