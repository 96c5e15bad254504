/// Any kind of lattice, behind one type.
#pragma once

#include <variant>

#include "bosekin/graded/mesh.hpp"
#include "bosekin/lattice/isotropic_lattice.hpp"
#include "bosekin/lattice/lattice.hpp"
#include "bosekin/lattice/state.hpp"
#include "module.hpp"

namespace binding {

/// It never changes, so threads may share it.
struct Lattice {
  std::variant<bk::AxialLattice, bk::IsotropicLattice, bk::GradedMesh> kind;
  bk::LatticeSettings settings{};  ///< of an axial one

  [[nodiscard]] bk::LatticeBase base() const {
    return std::visit([](const bk::LatticeBase& any) { return any; }, kind);
  }

  /// `user` needs an axial lattice.
  [[nodiscard]] const bk::AxialLattice& axial(std::string_view user) const {
    require(kind.index() == 0, "the lattice is isotropic, but for ", user, " it must be a Lattice");
    return std::get<bk::AxialLattice>(kind);
  }
};

[[nodiscard]] inline bk::State state_of(const bk::LatticeBase& lattice, const Input& values) {
  bk::State state(lattice);
  require(std::ssize(state.values()) == view_of(values).size(), "there are ", values.size(),
          " values, but there must be ", state.values().size());
  state.values() = view_of(values);
  return state;
}

}  // namespace binding
