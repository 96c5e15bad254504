// A stepper of your own: the midpoint rule with a fixed step.
#include <bosekin/bosekin.hpp>
#include <cstdio>

namespace bk = bosekin;

struct Midpoint {
  double dt = 0.01;
  bk::Vector slope{};

  double step(const bk::Ode& ode, double t, bk::Vector& y, double t_end) {
    const double next = std::min(t + dt, t_end), h = next - t;
    slope.resize(y.size());
    ode.rate(t, y, slope);
    ode.rate(t + h / 2, y + h / 2 * slope, slope);
    y += h * slope;
    return next;
  }
};

int main() {
  const bk::IsotropicLattice lattice({.nf = 64});
  bk::Equation equation(bk::Collision(bk::IsotropicSum(lattice), bk::Bose{}));
  bk::State own = bk::sample(lattice, bk::Gaussian{.f0 = 20, .beta = 0}), reference = own;
  bk::evolve(equation, Midpoint{}, own, {0, 2});
  bk::evolve(equation, bk::Rk32({.tolerance = 1e-8}), reference, {0, 2});
  const double error = (own.f() - reference.f()).norm() / reference.f().norm();
  std::printf("the midpoint rule is within %.1e of the adaptive solution\n", error);
  return error < 1e-4 ? 0 : 1;
}
