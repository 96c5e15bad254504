#include "harness.hpp"

namespace sums {

using harness::add_sum;
using harness::join;
using harness::spectral;

const auto table = [](const auto& lattice, auto executor) {
  return bk::TableSum(lattice, bk::AgmKernel{}, executor);
};
const auto direct = [](const auto& lattice, auto executor) {
  return bk::DirectSum(lattice, bk::AgmKernel{}, executor);
};

void build_table(benchmark::State& state) {
  const bk::Lattice<bk::Trapezoid> lattice({.nf = 64, .nz = 32});
  for ([[maybe_unused]] auto iteration : state)
    benchmark::DoNotOptimize(table(lattice, harness::executor(2)));
}

const bool registered = [] {
  for (const auto& [nf, nz, nodes] : {std::tuple{64, 32, 64},
                                      {128, 64, 256},
                                      {256, 128, 512},
                                      {64, 64, 64},
                                      {128, 128, 128},
                                      {256, 256, 256},
                                      {192, 192, 128},
                                      {128, 512, 128}}) {
    add_sum(join("spectral_", nodes), {nf, nz}, spectral(nodes));
  }
  add_sum("spectral_128", {64, 32, 2}, spectral(128));
  add_sum("spectral_128", {192, 192, 2}, spectral(128));
  add_sum<bk::Classical>("spectral_128_classical", {32, 16}, spectral(128));
  add_sum<bk::Csa>("spectral_128_csa", {32, 16}, spectral(128));
  add_sum<bk::Boltzmann>("spectral_128_boltzmann", {32, 16}, spectral(128));
  add_sum<bk::Fermi>("spectral_128_fermi", {32, 16}, spectral(128));
  add_sum("spectral_128", {32, 16}, spectral(128));
  for (const int threads : {1, 2}) {
    add_sum("direct", {32, 16, threads}, direct);
    add_sum("table", {32, 16, threads}, table);
    add_sum("table", {64, 32, threads}, table);
  }
  add_sum<bk::Classical>("table_classical", {32, 16}, table);
  add_sum<bk::Classical>("direct_classical", {32, 16}, direct);
  return harness::add("build/table/64x32/threads:2", build_table);
}();

}  // namespace sums
