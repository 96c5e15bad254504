find_package(doctest REQUIRED)

add_library(bosekin_test_main OBJECT main.cpp)
target_link_libraries(bosekin_test_main PUBLIC doctest::doctest)
target_compile_features(bosekin_test_main PUBLIC cxx_std_20)
target_compile_options(bosekin_test_main PRIVATE -O0)
target_include_directories(bosekin_test_main INTERFACE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(bosekin_test_main INTERFACE BOSEKIN_TEST_DIR="${CMAKE_CURRENT_SOURCE_DIR}")

# One program for each folder that holds *_test.cpp files, compiled as one unit to keep builds short.
# Cases in the doctest suite "slow" form a CTest test of their own, labelled slow.
file(GLOB test_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*_test.cpp)
list(TRANSFORM test_sources REPLACE "/.*" "" OUTPUT_VARIABLE folders)
list(REMOVE_DUPLICATES folders)
add_custom_target(unit_tests)
foreach(folder IN LISTS folders)
  set(sources ${test_sources})
  list(FILTER sources INCLUDE REGEX "^${folder}/")
  bosekin_add_program(test_${folder} ${sources})
  target_link_libraries(test_${folder} PRIVATE bosekin_test_main)
  set_target_properties(test_${folder} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  add_dependencies(unit_tests test_${folder})
  add_test(NAME ${folder} COMMAND test_${folder} --test-suite-exclude=slow)
  add_test(NAME ${folder}_slow COMMAND test_${folder} --test-suite=slow --duration)
  set_tests_properties(${folder} PROPERTIES LABELS unit)
  set_tests_properties(${folder}_slow PROPERTIES LABELS slow)
endforeach()
target_link_libraries(test_mixture PRIVATE mixture_solver)
target_compile_options(test_mixture PRIVATE -O1)

# Open MPI refuses root and more ranks than cores unless told otherwise; containers need both.
set(mpi_environment OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe)
if(MPI_CXX_FOUND)
  bosekin_add_program(test_ranks parallel/ranks.cpp)
  target_include_directories(test_ranks PRIVATE .)
  target_link_libraries(test_ranks PRIVATE doctest::doctest MPI::MPI_CXX)
  foreach(ranks 1 2 3)
    add_test(NAME ranks_${ranks}
             COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:test_ranks>)
    set_tests_properties(ranks_${ranks} PROPERTIES ENVIRONMENT "${mpi_environment}")
  endforeach()
endif()

# bosekin_add_python_test(NAME FOLDER MODULE ENVIRONMENT...)
function(bosekin_add_python_test name folder module)
  add_test(NAME ${name} COMMAND Python3::Interpreter -B -m unittest ${module}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/${folder})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${ARGN}")
endfunction()

find_package(Python3 REQUIRED COMPONENTS Interpreter)
set(includes "$<JOIN:$<TARGET_PROPERTY:test_lattice,INCLUDE_DIRECTORIES>,|-I>")
foreach(topic project linking)
  bosekin_add_python_test(${topic} project test_${topic} "BOSEKIN_COMPILE=${CMAKE_CXX_COMPILER}|-I${includes}")
endforeach()
bosekin_add_python_test(cmake embedding test_cmake BOSEKIN_CMAKE=${CMAKE_COMMAND} CXX=${CMAKE_CXX_COMPILER}
                        CMAKE_GENERATOR=${CMAKE_GENERATOR})
add_subdirectory(release)

if(BOSEKIN_DRIVER)
  set(environment OMP_WAIT_POLICY=passive BOSEKIN=$<TARGET_FILE:bosekin_driver> ${mpi_environment})
  if(MPI_CXX_FOUND)
    list(APPEND environment BOSEKIN_MPIEXEC=${MPIEXEC_EXECUTABLE})
  endif()
  file(GLOB topics CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/driver driver/test_*.py)
  list(TRANSFORM topics REPLACE "^test_(.*)\\.py$" "\\1")
  foreach(topic IN LISTS topics)
    bosekin_add_python_test(driver_${topic} driver test_${topic} ${environment})
  endforeach()
  set_tests_properties(driver_accuracy driver_agreement PROPERTIES LABELS slow)
  # Between them these use every method and every reader, and are short enough for the sanitizers.
  set_tests_properties(driver_batch driver_release PROPERTIES LABELS sanitized)
endif()
