// Boost.Odeint driving an Equation.
#include <boost/numeric/odeint/integrate/integrate_adaptive.hpp>
#include <boost/numeric/odeint/stepper/generation/generation_controlled_runge_kutta.hpp>
#include <boost/numeric/odeint/stepper/generation/generation_runge_kutta_dopri5.hpp>
#include <bosekin/bosekin.hpp>
#include <cstdio>
#include <vector>

namespace bk = bosekin;
namespace odeint = boost::numeric::odeint;

int main() {
  const bk::Lattice<> lattice({.nf = 24, .nz = 16, .cutoff = 4});
  bk::Equation equation(bk::Collision(bk::SpectralSum(lattice), bk::Bose{}), bk::Streamline(lattice));
  bk::State state = bk::sample(lattice, bk::Gaussian{});

  std::vector<double> values(state.values().size());
  bk::view(values) = state.values();
  const auto stepper = odeint::make_controlled<odeint::runge_kutta_dopri5<std::vector<double>>>(1e-8, 1e-8);
  odeint::integrate_adaptive(stepper, std::ref(equation), values, 1.0, 2.0, 1e-3);

  bk::evolve(equation, bk::Rkc({.tolerance = 1e-6}), state, {1, 2});
  const double theirs = bk::moments(lattice, bk::view(values)).pressure_ratio();
  const double ours = bk::moments(lattice, state).pressure_ratio();
  std::printf("P_L/P_T at tau = 2: %.5f by Odeint, %.5f by evolve\n", theirs, ours);
  return std::abs(theirs / ours - 1) < 1e-3 ? 0 : 1;
}
