#include "harness.hpp"

namespace isotropic {

/// The triple sum, term by term, without a condensate.
class PlainSum {
 public:
  explicit PlainSum(const bk::IsotropicLattice& lattice) : lattice_(lattice) {}
  [[nodiscard]] const bk::LatticeBase& lattice() const { return lattice_; }

  void evaluate(bk::Factors k, const bk::ConstVectorRef& f, bk::VectorRef gain, bk::VectorRef loss) const {
    const bk::Index n = lattice_.size();
    gain.setZero();
    loss.setZero();
    for (bk::Index a = 0; a < n; ++a) {
      for (bk::Index b = 0; b < n; ++b) {
        double pairs = 0, openings = 0;
        for (bk::Index c = std::max<bk::Index>(0, a + b - n + 1); c <= std::min(a + b, n - 1); ++c) {
          const bk::Index d = a + b - c;
          const double kernel =
              lattice_.weight(c) * lattice_.weight(d) * lattice_.momentum(std::min({a, b, c, d}));
          pairs += kernel * f[c] * f[d];
          openings += kernel * (k.q + k.s * (f[c] + f[d]));
        }
        const double weight = lattice_.weight(b) / (2 * lattice_.momentum(a));
        gain[a] += weight * (k.q + k.s * f[b]) * pairs;
        loss[a] += weight * (f[b] * openings - k.s * pairs);
      }
    }
  }

 private:
  bk::IsotropicLattice lattice_;
};

template <class Sum>
bool add(const std::string& name, int nf) {
  return harness::add(harness::join("isotropic/", name, "/", nf), [nf](benchmark::State& state) {
    const bk::IsotropicLattice lattice({.nf = nf});
    const bk::State start = bk::sample(lattice, bk::Gaussian{.beta = 0});
    const bk::Vector exact = bk::Collision(bk::IsotropicSum(lattice), bk::Bose{}).rate(start).values();
    bk::Vector rate(exact.size());
    const double before = harness::heap_bytes();
    bk::Collision collision{Sum(lattice), bk::Bose{}};
    state.counters["bytes"] = harness::heap_bytes() - before;
    for ([[maybe_unused]] auto iteration : state) collision.rate(start.values(), rate);
    state.counters["error_exact"] = (rate - exact).norm() / exact.norm();
  });
}

const std::array registered{add<PlainSum>("plain", 512),
                            add<bk::IsotropicSum>("running", 256),
                            add<bk::IsotropicSum>("running", 512),
                            add<bk::IsotropicSum>("running", 1024),
                            add<bk::IsotropicSum>("running", 2048),
                            add<bk::IsotropicSum>("running", 4096)};

}  // namespace isotropic
