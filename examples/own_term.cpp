// A further term of your own: a steady source of particles.
#include <bosekin/bosekin.hpp>
#include <cstdio>

namespace bk = bosekin;

struct Source {
  bk::Vector shape;

  void add_rate(double /*t*/, const bk::ConstVectorRef& /*values*/, bk::VectorRef rate) const {
    rate += shape;
  }
};

int main() {
  const bk::IsotropicLattice lattice({.nf = 64});
  const bk::State shape = bk::sample(lattice, bk::Gaussian{.f0 = 2, .beta = 0});
  bk::Equation equation(bk::Collision(bk::IsotropicSum(lattice), bk::Bose{}), bk::Box{},
                        Source{shape.values()});
  bk::State state(lattice);
  bk::evolve(equation, bk::Rkc(), state, {0, 5});
  const double filled = bk::moments(lattice, state).n / bk::moments(lattice, shape).n;
  std::printf("after t = 5 the box holds %.9f times what the source gives in unit time\n", filled);
  return std::abs(filled - 5) < 1e-9 ? 0 : 1;
}
