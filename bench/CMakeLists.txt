find_package(benchmark REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *_bench.cpp)
bosekin_add_program(bosekin_bench ${sources})
target_link_libraries(bosekin_bench PRIVATE benchmark::benchmark_main)
set_target_properties(bosekin_bench PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
