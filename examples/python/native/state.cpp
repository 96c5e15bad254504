/// What a host does with a state: f at any momentum, any moment, and a move to another lattice.
#include "bosekin/io/read_distribution.hpp"
#include "bosekin/lattice/interpolant.hpp"
#include "bosekin/lattice/remap.hpp"
#include "bosekin/observe/any_moment.hpp"
#include "lattice.hpp"

namespace binding {
namespace {

nb::object state_at(const Lattice& lattice, const Input& values, const Input& pperp, const Input& pz) {
  const bk::Interpolant f(state_of(lattice.base(), values));
  return tabulate(pperp, pz, [&](double across, double along) { return f.at(across, along); });
}

nb::object table_at(const std::string& text, double mass, const Input& omega, const Input& pz) {
  return tabulate(omega, pz, bk::parse_distribution(text, {.mass = mass}));
}

/// Those at which `moment` asks for its function, so that Python can evaluate it on whole arrays.
nb::dict momenta(const Lattice& lattice) {
  std::map<std::string, Numbers> all;
  Numbers &omega = all["omega"], &p = all["p"], &pperp = all["pperp"], &pz = all["pz"];
  static_cast<void>(bk::moment(bk::State(lattice.base()), [&](const bk::Momentum& at) {
    omega.push_back(at.omega);
    p.push_back(at.p);
    pperp.push_back(at.pperp);
    pz.push_back(at.pz);
    return 0.0;
  }));
  return arrays_of(std::move(all));
}

/// `x` holds the function's values at those momenta.
double moment(const Lattice& lattice, const Input& values, const Input& x) {
  const auto given = view_of(x);
  bk::Index next = 0;
  return bk::moment(state_of(lattice.base(), values), [&](const bk::Momentum& /*at*/) {
    require(next < given.size(), "the moment's function has too few values");
    return given[next++];
  });
}

nb::object remap(const Lattice& from, const Input& values, const Lattice& to, double beyond) {
  const bk::State state = state_of(from.base(), values);
  return array_of(released([&] { return bk::remap(state, to.base(), {.beyond = beyond}).values(); }));
}

const Part state_part([](nb::module_& module) {
  module.def("state_at", &state_at);
  module.def("table_at", &table_at);
  module.def("momenta", &momenta);
  module.def("moment", &moment);
  module.def("remap", &remap);
});

}  // namespace
}  // namespace binding
