find_package(doctest REQUIRED)

add_library(bosekin_test_main OBJECT main.cpp)
target_link_libraries(bosekin_test_main PUBLIC doctest::doctest)
target_compile_features(bosekin_test_main PUBLIC cxx_std_20)
target_include_directories(bosekin_test_main INTERFACE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(bosekin_test_main INTERFACE BOSEKIN_TEST_DIR="${CMAKE_CURRENT_SOURCE_DIR}")

# One program for each folder that holds *_test.cpp files, compiled as one unit to keep builds short.
# Cases in the doctest suite "slow" form a CTest test of their own, labelled slow.
file(GLOB test_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*_test.cpp)
list(TRANSFORM test_sources REPLACE "/.*" "" OUTPUT_VARIABLE folders)
list(REMOVE_DUPLICATES folders)
foreach(folder IN LISTS folders)
  set(sources ${test_sources})
  list(FILTER sources INCLUDE REGEX "^${folder}/")
  bosekin_add_program(test_${folder} ${sources})
  target_link_libraries(test_${folder} PRIVATE bosekin_test_main)
  set_target_properties(test_${folder} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  add_test(NAME ${folder} COMMAND test_${folder} --test-suite-exclude=slow)
  add_test(NAME ${folder}_slow COMMAND test_${folder} --test-suite=slow --duration)
  set_tests_properties(${folder} PROPERTIES LABELS unit)
  set_tests_properties(${folder}_slow PROPERTIES LABELS slow)
endforeach()
