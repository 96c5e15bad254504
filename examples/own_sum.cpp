// A sum and an executor of your own: the first counts evaluations, the second runs pieces backwards.
#include <bosekin/bosekin.hpp>
#include <cstdio>

namespace bk = bosekin;

struct Backwards {
  static int workers() { return 1; }
  static int rank() { return 0; }
  static int ranks() { return 1; }
  static void sum(std::span<double> /*values*/) {}
  static void for_each(bk::Index count, const auto& task) {
    while (count > 0) task(--count, 0);
  }
};

struct CountingSum {
  bk::SpectralSum inner;
  int* calls;

  [[nodiscard]] const bk::LatticeBase& lattice() const { return inner.lattice(); }
  void evaluate(bk::Factors factors, const bk::ConstVectorRef& f, bk::VectorRef gain, bk::VectorRef loss) {
    ++*calls;
    inner.evaluate(factors, f, gain, loss);
  }
};

int main() {
  const bk::Lattice<> lattice({.nf = 16, .nz = 12});
  const bk::State state = bk::sample(lattice, bk::Gaussian{});
  int calls = 0;
  bk::Collision own{CountingSum{bk::SpectralSum(lattice, {}, Backwards{}), &calls}, bk::Bose{}};
  const bool same =
      own.rate(state).f() == bk::Collision(bk::SpectralSum(lattice), bk::Bose{}).rate(state).f();
  std::printf("%d call; the order of the pieces %s the result\n", calls, same ? "leaves" : "changes");
  return same && calls == 1 ? 0 : 1;
}
