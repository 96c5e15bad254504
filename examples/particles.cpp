// The expanding case of arXiv:1506.05580 with test particles: a mean and its standard error.
#include <bosekin/particles/particles.hpp>
#include <iostream>
namespace bk = bosekin;

int main() {
  const bk::ParticleModel model(bk::Bose{}, bk::Contact{.g4 = 50});
  bk::ParticleEnsemble ensemble(model, {.particles = 10'000, .runs = 4}, bk::Gaussian{});
  for (const double tau : bk::log_times(1, 2, 3)) {
    ensemble.advance(tau);
    const bk::Estimate ratio = ensemble.summary().pressure_ratio;
    std::cout << tau << ' ' << ratio.mean << ' ' << ratio.error << '\n';
  }
  return 0;
}
