/// Lattices, and what is done with one state.
#include "lattice.hpp"

#include "bosekin/graded/start.hpp"
#include "bosekin/lattice/project.hpp"
#include "bosekin/observe/equilibrium.hpp"
#include "bosekin/observe/lattice_moments.hpp"

namespace binding {
namespace {

Lattice axial_lattice(int nf, int nz, double cutoff, double mass, double pz_cutoff, bool trapezoid) {
  const bk::LatticeSettings settings{
      .nf = nf, .nz = nz, .cutoff = cutoff, .mass = mass, .pz_cutoff = pz_cutoff};
  if (trapezoid) return {bk::AxialLattice(bk::Lattice<bk::Trapezoid>(settings)), settings};
  return {bk::AxialLattice(bk::Lattice<bk::CutCell>(settings)), settings};
}

Lattice isotropic_lattice(int nf, double cutoff, double mass) {
  return {bk::IsotropicLattice({.nf = nf, .cutoff = cutoff, .mass = mass})};
}

Lattice graded_mesh(const Numbers& edges, double mass) { return {bk::GradedMesh(edges, mass)}; }

/// The edges of the mesh, the values, and the doubts.
nb::tuple graded_start(nb::handle f, const std::string& variables, const std::string& statistics, double mass,
                       double condensate, double tolerance, double cutoff) {
  const auto given = distribution_of(f, variables, mass);
  const bk::Projection start = with_statistics(statistics, [&](auto chosen) {
    return bk::graded_start(
        given, chosen, {.mass = mass, .condensate = condensate, .tolerance = tolerance, .cutoff = cutoff});
  });
  return nb::make_tuple(bk::GradedMesh::of(start.state.lattice()).edges(),
                        array_of(bk::Vector(start.state.values())), pairs_of(start.doubts));
}

nb::dict sites(const Lattice& self) {
  const bk::LatticeBase base = self.base();
  std::map<std::string, Numbers> columns;
  for (bk::Index k = 0; k < base.size(); ++k) {
    columns["omega"].push_back(base.omega(k));
    columns["volume"].push_back(base.volume(k));
    if (const auto* isotropic = std::get_if<bk::IsotropicLattice>(&self.kind))
      columns["p"].push_back(isotropic->momentum(k));
    if (const auto* mesh = std::get_if<bk::GradedMesh>(&self.kind)) columns["p"].push_back(mesh->momentum(k));
  }
  if (const auto* axial = std::get_if<bk::AxialLattice>(&self.kind)) {
    axial->grid().for_each_site([&](bk::Site site, bk::Index k) {
      columns["pz"].push_back(base.pz(k));
      columns["pperp"].push_back(axial->grid().pperp(site));
    });
  }
  return arrays_of(std::move(columns));
}

nb::object sample(const Lattice& self, nb::handle f, const std::string& variables, double condensate) {
  const bk::LatticeBase base = self.base();
  return array_of(
      bk::sample(base, distribution_of(f, variables, base.mass()), {.condensate = condensate}).values());
}

nb::tuple project(const Lattice& self, nb::handle f, const std::string& variables, double condensate) {
  const bk::LatticeBase base = self.base();
  const bk::Projection start =
      bk::project(base, distribution_of(f, variables, base.mass()), {.condensate = condensate});
  return nb::make_tuple(array_of(bk::Vector(start.state.values())), pairs_of(start.doubts));
}

NamedNumbers moments(const Lattice& self, const Input& values) {
  const bk::Moments gas = bk::moments(self.base(), view_of(values));
  return {{"n", gas.n},
          {"energy", gas.energy},
          {"n_c", gas.condensate},
          {"P_L", gas.longitudinal_pressure},
          {"P_T", gas.transverse_pressure},
          {"PL_over_PT", gas.pressure_ratio()},
          {"rho_z", gas.rho_z}};
}

double entropy(const Lattice& self, const Input& values, const std::string& statistics) {
  const bk::State state = state_of(self.base(), values);
  return with_statistics(statistics,
                         [&](auto chosen) { return bk::entropy(state.lattice(), state, chosen); });
}

/// T, mu and n_c.
Numbers equilibrium(double n, double energy, double mass, const std::string& statistics) {
  return with_statistics(statistics, [&]<class St>(St chosen) -> Numbers {
    if constexpr (St::q == 0) {
      throw std::invalid_argument(join("statistics = ", statistics,
                                       ", but it must be bose, boltzmann or fermi: the others have no "
                                       "equilibrium without a cutoff"));
    } else {
      const auto bath = bk::equilibrium(chosen, {.n = n, .energy = energy, .mass = mass});
      return {bath.temperature, bath.chemical_potential, bath.condensate};
    }
  });
}

const Part lattice_part([](nb::module_& module) {
  nb::class_<Lattice>(module, "Lattice")
      .def("sites", &sites)
      .def("sample", &sample)
      .def("project", &project)
      .def("moments", &moments)
      .def("entropy", &entropy);
  module.def("axial_lattice", &axial_lattice);
  module.def("isotropic_lattice", &isotropic_lattice);
  module.def("graded_mesh", &graded_mesh);
  module.def("graded_start", &graded_start);
  module.def("equilibrium", &equilibrium);
});

}  // namespace
}  // namespace binding
