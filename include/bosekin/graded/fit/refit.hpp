/// Halves the elements in which a run has made f too rough.
#pragma once

#include <algorithm>
#include <vector>

#include "bosekin/graded/basis.hpp"
#include "bosekin/graded/fit/content.hpp"

namespace bosekin::detail {

/// How well a mesh holds a state, as shares of the gas above the condensate.
struct MeshFit {
  explicit MeshFit(const State& state) : mesh(GradedMesh::of(state.lattice())) {
    const Content whole = content_of(mesh, state.f().cwiseAbs());
    for (Index e = 0; e < mesh.elements() && whole.n > 0; ++e) {
      const ElementSums sums(mesh, state.f(), e);
      roughness.push_back(sums.rough.share_of(whole));
      roughest = std::max(roughest, roughness.back());
      at_cutoff = sums.content.kinetic / whole.kinetic;
    }
  }

  /// The edges with each element halved that is rougher than `allowed`.
  [[nodiscard]] std::vector<double> finer_edges(double allowed) const {
    std::vector<double> edges = mesh.edges();
    for (Index e = std::ssize(roughness) - 1; e >= 0; --e) {
      if (roughness[e] > allowed && edges[e + 1] > edges[e] * (1 + 1e-8))
        edges.insert(edges.begin() + e + 1, std::sqrt(edges[e] * edges[e + 1]));
    }
    return edges;
  }

  GradedMesh mesh;
  std::vector<double> roughness;  ///< of each element
  double roughest = 0;
  double at_cutoff = 0;  ///< the kinetic energy in the last element
};

/// The same gas on a finer mesh of the same range and mass, with the same n and energy.
[[nodiscard]] inline State on_finer_mesh(const State& state, const GradedMesh& finer, Factors statistics) {
  const GradedMesh mesh = GradedMesh::of(state.lattice());
  const EnergyBasis basis(mesh);
  State result(finer);
  for (Index i = 0; i < finer.size(); ++i) result.f()[i] = basis.interpolate(state.f(), finer.kinetic(i));
  give_content(finer, statistics, content_of(mesh, state.f()), result.f());
  result.condensate() = state.condensate();
  return result;
}

}  // namespace bosekin::detail
