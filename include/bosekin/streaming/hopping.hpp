/// Longitudinal expansion, df/dtau = (p_z / tau) df/dp_z, as particles that hop between sites and are
/// diluted as 1/tau. Whatever leaves one site reaches another, so tau n is conserved by construction.
#pragma once

#include <memory>

#include "bosekin/core/bundle.hpp"
#include "bosekin/core/compiled.hpp"
#include "bosekin/parallel/any_executor.hpp"
#include "bosekin/streaming/hops.hpp"
#include "bosekin/streaming/streaming.hpp"

namespace bosekin::detail {

class HopMatrix;

/// The base of the stencils. Copies share the matrix. Threads may share it if its executor allows that.
class Hopping {
 public:
  /// The volume grows as tau to this power.
  static constexpr int expanding_directions = 1;

  /// The lattice on which it works.
  [[nodiscard]] const AxialLattice& lattice() const { return lattice_; }

  /// Adds the streaming of f and the dilution of n_c, at the time tau, to `rate`.
  void add_rate(double tau, const ConstVectorRef& values, VectorRef rate) const;
  /// See the concept Flowing.
  void flow(double from, double to, Bundle& bundle) const;
  /// See the concept Flowing.
  void add_rest(double tau, const ConstVectorRef& values, VectorRef rate) const;
  /// The number.
  [[nodiscard]] static Conserved conserves() { return {.number = true}; }

 protected:
  /// With no `positive` hops, all of f counts as smooth. `radius` bounds the spectrum of S.
  Hopping(const AxialLattice& lattice, const Hops& smooth, const Hops& positive, double radius,
          AnyExecutor executor);

 private:
  void taylor_step(double h, Bundle& bundle) const;

  AxialLattice lattice_;
  std::shared_ptr<const HopMatrix> matrix_;
  double radius_;
  AnyExecutor executor_;
};

}  // namespace bosekin::detail

#ifndef BOSEKIN_COMPILED
#include "bosekin/streaming/hopping.impl.hpp"
#endif
