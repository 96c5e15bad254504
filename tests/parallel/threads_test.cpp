#include "bosekin/parallel/threads.hpp"

#include <atomic>

#include "bosekin/collision/collision.hpp"
#include "bosekin/collision/direct_sum.hpp"
#include "bosekin/collision/spectral_sum.hpp"
#include "bosekin/collision/table_sum.hpp"
#include "support/checks.hpp"
#include "support/streamed.hpp"

TEST_CASE("Serial runs each piece once, in order") {
  std::vector<bk::Index> seen;
  bk::Serial::for_each(3, [&](bk::Index piece, int /*worker*/) { seen.push_back(piece); });
  CHECK(seen == std::vector<bk::Index>{0, 1, 2});
}

#ifdef _OPENMP

TEST_CASE("every sum gives the same bits on any number of threads") {
  const bk::Lattice<> lattice({.nf = 11, .nz = 6});
  const bk::State state = random_state(lattice, 1, 0.1);
  const auto rates = [&](auto executor) {
    const auto rate = [&](auto sum) {
      return bk::Collision(std::move(sum), bk::Bose{}).rate(state).values();
    };
    return std::array{rate(bk::SpectralSum(lattice, {}, executor)),
                      rate(bk::TableSum(lattice, bk::AgmKernel{}, executor)),
                      rate(bk::DirectSum(lattice, bk::AgmKernel{}, executor))};
  };
  const auto expected = rates(bk::Serial{});
  for (const int threads : {1, 2, 3, 5}) CHECK((rates(bk::Threads(threads)) == expected));
}

TEST_CASE("streaming gives the same bits on any number of threads") {
  const bk::Vector expected = streamed(bk::Serial{});
  for (const int threads : {2, 3}) CHECK((streamed(bk::Threads(threads)) == expected));
}

TEST_CASE("one Collision in a host's loop gives the right rate or an error, and copies give the right rate") {
  const bk::Lattice<> lattice({.nf = 16, .nz = 8});
  bk::Collision shared(bk::SpectralSum(lattice), bk::Bose{});
  const std::array states{random_state(lattice, 1, 0.1), random_state(lattice, 2, 0.2)};
  const std::array expected{shared.rate(states[0]).values(), shared.rate(states[1]).values()};
  std::array copies{shared, shared};
  std::atomic<int> wrong = 0;
#pragma omp parallel for num_threads(2)
  for (int k = 0; k < 200; ++k) {
    if (copies[omp_get_thread_num()].rate(states[k % 2]).values() != expected[k % 2]) ++wrong;
    try {
      if (shared.rate(states[k % 2]).values() != expected[k % 2]) ++wrong;
    } catch (const std::logic_error& error) {
      if (!std::string(error.what()).starts_with("two threads are using one Collision")) ++wrong;
    }
  }
  CHECK(wrong == 0);
}

TEST_CASE("inside a host's parallel region, Threads starts no more threads") {
  const int levels = omp_get_max_active_levels();
  omp_set_max_active_levels(2);
  std::array<int, 2> deepest{};
#pragma omp parallel num_threads(2)
  {
    int& level = deepest[omp_get_thread_num()];
    bk::Threads(4).for_each(8, [&](bk::Index, int) { level = std::max(level, omp_get_active_level()); });
  }
  omp_set_max_active_levels(levels);
  CHECK(deepest == std::array{1, 1});
}

TEST_CASE("an exception leaves the threads, and it is the first piece's") {
  const auto fail = [](bk::Index piece, int) { bk::detail::require(piece < 3, "piece ", piece); };
  CHECK_REFUSED(bk::Threads(3).for_each(20, fail), "piece 3");
  CHECK_REFUSED(bk::Threads(0), "threads = 0, but it must be from 1 to");
}

#endif
