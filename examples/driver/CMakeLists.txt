find_package(CLI11 REQUIRED)

bosekin_add_program(bosekin_driver
  command_line.cpp config_file.cpp machine.cpp main.cpp outputs.cpp progress.cpp run.cpp solvers.cpp)
target_link_libraries(bosekin_driver PRIVATE CLI11::CLI11)
if(MPI_CXX_FOUND)
  target_link_libraries(bosekin_driver PRIVATE MPI::MPI_CXX)
  target_compile_definitions(bosekin_driver PRIVATE BOSEKIN_DRIVER_MPI)
endif()

# Each unit parses Eigen and Boost afresh, so the files are compiled as two: the solvers, and the rest.
set_target_properties(bosekin_driver PROPERTIES OUTPUT_NAME bosekin UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
set_source_files_properties(solvers.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
