// The direct sum against section 2 of arXiv:1506.05580, written out with its own prefactors, with I3 for
// the condensate and with the quartic form of F.
#include <numbers>

#include "bosekin/collision/collision.hpp"
#include "bosekin/collision/direct_sum.hpp"
#include "support/checks.hpp"

namespace {

struct PaperFormulas {
  static constexpr double pi = std::numbers::pi;
  const bk::Lattice<bk::Trapezoid>& lattice;
  const bk::State& state;
  double g4;
  const bk::Grid& grid = lattice.grid();
  double cell = grid.d_omega() * grid.d_pz();

  [[nodiscard]] double f(bk::Site site) const { return state.f()[grid.index(site)]; }
  [[nodiscard]] double w(bk::Site site) const { return lattice.weight(grid.index(site)); }

  template <class Term>
  [[nodiscard]] double over_sites(Term term) const {
    double total = 0;
    for (int j = -grid.nz(); j <= grid.nz(); ++j) {
      for (int i = grid.first_row(j); i <= grid.nf(); ++i) total += w({i, j}) * term(bk::Site{i, j});
    }
    return total;
  }

  /// 1 / A, without the flat triangles.
  [[nodiscard]] double inverse_area(bk::Site x, bk::Site y, bk::Site z) const {
    const double value = 2 * pi * bk::i3(grid.pperp(x), grid.pperp(y), grid.pperp(z));
    return value < 1e5 ? value : 0;
  }

  /// The integrand of 2 c <-> 3 4.
  [[nodiscard]] double absorbing(bk::Site two, bk::Site four) const {
    const bk::Site three{two.i - four.i, two.j - four.j};
    if (!grid.contains(three)) return 0;
    return w(three) * (f(three) * f(four) - f(two) * (1 + f(three) + f(four))) *
           inverse_area(two, three, four);
  }

  [[nodiscard]] double with_condensate(bk::Site one) const {
    const double absorbed = over_sites([&](bk::Site four) { return absorbing(one, four); });
    const double emitted = over_sites([&](bk::Site four) {
      const bk::Site two{four.i - one.i, four.j - one.j};
      if (!grid.contains(two)) return 0.0;
      return w(two) * (f(four) * (1 + f(one) + f(two)) - f(one) * f(two)) * inverse_area(one, two, four);
    });
    return g4 * state.condensate() / (grid.mass() * grid.omega(one.i)) * cell *
           (absorbed / (128 * pi * pi) + emitted / (64 * pi * pi));
  }

  [[nodiscard]] double condensate_rate() const {
    const double sum = over_sites(
        [&](bk::Site two) { return over_sites([&](bk::Site four) { return absorbing(two, four); }); });
    return g4 / (512 * std::pow(pi, 4)) * state.condensate() / grid.mass() * cell * cell * sum;
  }

  [[nodiscard]] double without_condensate(bk::Site one) const {
    const double sum = over_sites([&](bk::Site two) {
      return over_sites([&](bk::Site three) {
        const bk::Site four{one.i + two.i - three.i, one.j + two.j - three.j};
        if (!grid.contains(four)) return 0.0;
        const double p1 = grid.pperp(one), p2 = grid.pperp(two), p3 = grid.pperp(three),
                     p4 = grid.pperp(four);
        if (std::abs(p1 + p2 - p3 - p4) < 1e-9 || std::abs(std::abs(p1 - p2) - std::abs(p3 - p4)) < 1e-9)
          return 0.0;
        return w(four) * bk::EllipticKernel{}(p1, p2, p3, p4) *
               (f(three) * f(four) * (1 + f(one)) * (1 + f(two)) -
                f(one) * f(two) * (1 + f(three)) * (1 + f(four)));
      });
    });
    return g4 * cell * cell / (256 * pi * pi * pi * grid.omega(one.i)) * sum;
  }
};

}  // namespace

TEST_CASE("the direct sum equals the paper's separate formulas") {
  const bk::Lattice<bk::Trapezoid> lattice({.nf = 9, .nz = 5, .cutoff = 2, .mass = 0.31});
  const bk::State state = random_state(lattice, 7, 0.05);
  const bk::State rate = bk::Collision(bk::DirectSum(lattice), bk::Bose{}, {.g4 = 3}).rate(state);
  const PaperFormulas paper{lattice, state, 3};
  bk::Vector expected(lattice.size());
  lattice.grid().for_each_site([&](bk::Site site, bk::Index k) {
    expected[k] = paper.without_condensate(site) + paper.with_condensate(site);
  });
  CHECK(relative_difference(rate.f(), expected) < 1e-11);
  CHECK(rate.condensate() == near(paper.condensate_rate(), 1e-11));
}
