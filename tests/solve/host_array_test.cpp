#include <vector>

#include "bosekin/collision/isotropic_sum.hpp"
#include "bosekin/solve/equation.hpp"
#include "support/checks.hpp"

namespace {

/// Every second entry of a host's memory.
struct EverySecond {
  std::vector<double> memory;
  [[nodiscard]] double* data() { return memory.data(); }
  [[nodiscard]] const double* data() const { return memory.data(); }
  [[nodiscard]] std::size_t size() const { return memory.size() / 2; }
  double& operator[](std::size_t k) { return memory[2 * k]; }
  double operator[](std::size_t k) const { return memory[2 * k]; }
};

template <class A>
concept Viewable = requires(A array) {
  bk::view(array);
};

}  // namespace

TEST_CASE("an equation reads and writes just the entries of a strided array") {
  const bk::IsotropicLattice lattice({.nf = 8});
  bk::Equation equation(bk::Collision(bk::IsotropicSum(lattice), bk::Bose{}));
  const bk::State state = random_state(lattice, 1, 0.1);
  const bk::Vector expected = equation.rate(1, state).values();
  const bk::Index n = expected.size();

  bk::detail::Columns matrix = bk::detail::Columns::Zero(3, n);
  matrix.row(0) = state.values();
  SUBCASE("rows") { equation(matrix.row(0), matrix.row(1), 1); }
  SUBCASE("blocks") { equation(matrix.block(0, 0, 1, n), matrix.block(1, 0, 1, n), 1); }
  SUBCASE("a contiguous array into a row") { equation(state.values(), matrix.row(1), 1); }
  SUBCASE("a host's own type") {
    EverySecond values{std::vector<double>(2 * n)}, rate = values;
    for (bk::Index k = 0; k < n; ++k) values[k] = state.values()[k];
    equation(values, rate, 1);
    matrix.bottomRows(2) = Eigen::Map<bk::detail::Columns>(rate.data(), 2, n);
  }
  SUBCASE("a row as a read-only view") {
    bk::Vector rate(n);
    equation.rate(1, matrix.row(0), rate);
    matrix.row(1) = rate;
  }
  CHECK(matrix.row(0).transpose() == state.values());
  CHECK(relative_difference(matrix.row(1).transpose(), expected) < 1e-13);
  CHECK(matrix.row(2).isZero(0));

  static_assert(!std::is_constructible_v<bk::VectorRef, decltype(matrix.row(0))>);
  static_assert(!Viewable<decltype(matrix.row(0))&> && !Viewable<EverySecond&>);
  static_assert(Viewable<std::vector<double>&> && Viewable<const std::array<double, 3>&> &&
                Viewable<std::span<double>>);
}

TEST_CASE("a rate that overlaps the values is refused") {
  const bk::IsotropicLattice lattice({.nf = 8});
  bk::Equation equation(bk::Collision(bk::IsotropicSum(lattice), bk::Bose{}));
  bk::Vector memory = bk::Vector::Ones(18);
  CHECK_REFUSED(equation.rate(1, memory.head(9), memory.segment(8, 9)), "another array");
  CHECK_NOTHROW(equation.rate(1, memory.head(9), memory.tail(9)));
}
