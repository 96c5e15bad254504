// Run under mpiexec, with any number of ranks.
#define DOCTEST_CONFIG_IMPLEMENT
#include "bosekin/collision/collision.hpp"
#include "bosekin/collision/direct_sum.hpp"
#include "bosekin/collision/spectral_sum.hpp"
#include "bosekin/collision/table_sum.hpp"
#include "bosekin/parallel/mpi.hpp"
#include "support/checks.hpp"

TEST_CASE("every sum gives the serial result on any number of ranks") {
  const bk::Lattice<> lattice({.nf = 11, .nz = 6});
  const bk::State state = random_state(lattice, 1, 0.1);
  const auto rates = [&](auto executor) {
    const auto rate = [&](auto sum) {
      return bk::Collision(std::move(sum), bk::Bose{}).rate(state).values();
    };
    return std::array{rate(bk::SpectralSum(lattice, {}, executor)),
                      rate(bk::SpectralSum(lattice, {.radial_nodes = 2}, executor)),  // leaves ranks idle
                      rate(bk::TableSum(lattice, bk::AgmKernel{}, executor)),
                      rate(bk::DirectSum(lattice, bk::AgmKernel{}, executor))};
  };
  const auto expected = rates(bk::Serial{});
  const auto found = rates(bk::Mpi(MPI_COMM_WORLD));
  for (std::size_t k = 0; k < found.size(); ++k) CHECK(relative_difference(found[k], expected[k]) < 1e-11);
}

TEST_CASE("the ranks divide the memory") {
  const bk::Mpi mpi(MPI_COMM_WORLD);
  const bk::SpectralSettings many{.radial_nodes = 768};
  CHECK(bk::SpectralSum::bytes_needed({}, many, mpi) * mpi.ranks() ==
        near(bk::SpectralSum::bytes_needed({}, many), 0.03));
}

TEST_CASE("an error on one rank reaches all of them") {
  const bk::Mpi mpi(MPI_COMM_WORLD);
  const auto fail_on_last = [&](bk::Index, int) {
    bk::detail::require(mpi.rank() + 1 < mpi.ranks(), "the last rank");
  };
  CHECK_REFUSED(mpi.for_each(1, fail_on_last), "the last rank");
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  const int status = doctest::Context(argc, argv).run();
  MPI_Finalize();
  return status;
}
