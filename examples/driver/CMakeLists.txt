find_package(CLI11 REQUIRED)

bosekin_add_program(bosekin_driver
  command_line.cpp config_file.cpp lattice_solver.cpp machine.cpp main.cpp outputs.cpp particle_solver.cpp progress.cpp
  refined_solver.cpp run.cpp settings.cpp start.cpp)
target_link_libraries(bosekin_driver PRIVATE CLI11::CLI11)
if(MPI_CXX_FOUND)
  target_link_libraries(bosekin_driver PRIVATE MPI::MPI_CXX)
  target_compile_definitions(bosekin_driver PRIVATE BOSEKIN_DRIVER_MPI)
endif()

# Each unit parses Eigen and Boost afresh, so the files are compiled as two units of similar cost.
set_target_properties(bosekin_driver PROPERTIES OUTPUT_NAME bosekin UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
set_source_files_properties(lattice_solver.cpp refined_solver.cpp machine.cpp settings.cpp start.cpp
                            PROPERTIES UNITY_GROUP lattice)
set_source_files_properties(command_line.cpp config_file.cpp main.cpp outputs.cpp particle_solver.cpp progress.cpp run.cpp
                            PROPERTIES UNITY_GROUP rest)
