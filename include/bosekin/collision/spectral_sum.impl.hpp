#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <vector>

#include "bosekin/collision/spectral/missing_modes.hpp"
#include "bosekin/collision/spectral/node_sums.hpp"
#include "bosekin/collision/spectral_sum.hpp"

namespace bosekin {
namespace detail {

class SpectralPlan {
 public:
  SpectralPlan(const AxialLattice& lattice, const SpectralSettings& settings, const AnyExecutor& executor)
      : lattice_(lattice), tiles_(lattice.grid()), executor_(executor), settings_(settings) {
    const Grid& grid = lattice.grid();
    const int count = settings_.radial_nodes = SpectralSum::radial_nodes(grid, settings);
    const Share share(count, executor_);
    const MissingModes missing(lattice_);
    missing_.resize(missing.columns());
    std::vector<NodeTables> nodes(share.size());
    std::vector<double> pperp;
    // Large arrays are made inside for_each, so that a rank that runs out of memory ends all of them.
    executor_.for_each(1, [&](Index /*piece*/, int /*worker*/) {
      sums_ = NodeSums(tiles_, share.size(), executor_.workers());
      workers_.assign(executor_.workers(), Convolution(grid, settings.wraps, missing.columns()));
      tiles_.fill(weighted_f_, [&](Index site) { return lattice.weight(site); });
      grid.for_each_site([&](Site site, Index /*k*/) { pperp.push_back(spectral_pperp(grid, site)); });
    });
    const double range = settings.range * lattice.cutoff();
    const BesselTable j0(lattice.cutoff() * radial_node(count, count, range).r);
    executor_.for_each(share.size(), [&](Index piece, int worker) {
      const RadialNode node = radial_node(static_cast<int>(share[piece]) + 1, count, range);
      NodeTables& own = nodes[piece];
      own.weight = node.weight * workers_[worker].normalisation();
      for (int j = 1; j <= missing.columns(); ++j) own.missing.push_back(missing.share(j, node.r, j0));
      tiles_.fill(own.bessel, [&](Index site) { return j0(pperp[site] * node.r); });
      workers_[worker].prepare(own, weighted_f_);
    });
    nodes_ = std::make_shared<const std::vector<NodeTables>>(std::move(nodes));
  }

  void operator()(Factors factors, const ConstVectorRef& f, VectorRef& gain, VectorRef& loss,
                  SoftTerms soft) {
    require_one_problem(executor_, lattice_, factors, f, settings_.radial_nodes, settings_.range,
                        settings_.wraps);
    const Grid& grid = lattice_.grid();
    const Vector& weight = data(lattice_).weight;
    const Index n = lattice_.size();
    tiles_.fill(weighted_f_, [&](Index site) { return weight[site] * f[site]; });
    for (int j = 1; j <= std::ssize(missing_); ++j) {
      const Index site = grid.index({grid.first_row(j), j});
      missing_[j - 1] = 4 * f[n] * soft.scattering * weight[site] * f[site];
    }
    const NodeInput input{{factors, f[n], soft.weight}, weighted_f_, missing_};
    executor_.for_each(sums_.pieces(), [&](Index piece, int worker) {
      sums_.evaluate(piece, *nodes_, input, workers_[worker]);
    });
    // Waking a thread takes as long as adding some thousand entries does.
    const Index pieces = std::clamp<Index>(tiles_.size() * sums_.pieces() / 2048, 1, tiles_.count());
    executor_.for_each(pieces, [&](Index piece, int /*worker*/) {
      for (Index tile = piece; tile < tiles_.count(); tile += pieces) collect(tile, gain, loss);
    });
    const Complex origin = sums_.total(2 * tiles_.size(), *nodes_);
    gain[n] = 2 * soft.weight * sum_lanes(origin.re);
    loss[n] = 2 * sum_lanes(origin.im);
    executor_.sum(std::span(gain.data(), n + 1));
    executor_.sum(std::span(loss.data(), n + 1));
  }

 private:
  void collect(Index tile, VectorRef& gain, VectorRef& loss) const {
    for (int j = 0; j < tiles_.width(tile); ++j) {
      const Index entry = 2 * (tiles_.start(tile) + j);
      Complex gained = sums_.total(entry, *nodes_), lost = sums_.total(entry + 1, *nodes_);
      tiles_.for_each_run(tile, j, [&](Index site, int place, int length) {
        std::copy_n(as_doubles(gained) + place, length, &gain[site]);
        std::copy_n(as_doubles(lost) + place, length, &loss[site]);
      });
    }
  }

  AxialLattice lattice_;
  Tiles tiles_;
  AnyExecutor executor_;
  SpectralSettings settings_;
  std::vector<Complex> weighted_f_;
  std::vector<double> missing_;
  std::shared_ptr<const std::vector<NodeTables>> nodes_;
  std::vector<Convolution> workers_;
  NodeSums sums_;
};

}  // namespace detail

BOSEKIN_INLINE SpectralSum::Plan SpectralSum::plan(const AxialLattice& lattice,
                                                   const SpectralSettings& settings,
                                                   const detail::AnyExecutor& executor) {
  return detail::SpectralPlan(lattice, settings, executor);
}

BOSEKIN_INLINE double SpectralSum::bytes_for(const Grid& grid, const SpectralSettings& settings, int ranks,
                                             int workers) {
  using namespace detail;
  const Tiles tiles(grid);
  const Index nodes = (radial_nodes(grid, settings) - 1) / ranks + 1,
              unit = Convolution::unit_size(grid, settings.wraps);
  return sizeof(Complex) *
         static_cast<double>((nodes + 1) * tiles.size() + (nodes + workers) * unit +
                             NodeSums::pieces_for(nodes, workers) * Convolution::result_size(tiles));
}

}  // namespace bosekin
