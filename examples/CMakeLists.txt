# Each example is a test too: those that have an answer to compare with fail if theirs is wrong.

file(GLOB examples CONFIGURE_DEPENDS *.cpp)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${examples})

# While you work on one, the target example_<name> builds just that.
foreach(source IN LISTS examples)
  cmake_path(GET source STEM name)
  bosekin_add_program(example_${name} ${source})
  set_target_properties(example_${name} PROPERTIES EXCLUDE_FROM_ALL ON)
endforeach()

# These use the headers alone, and are built for any processor. Between them they try the narrowest SIMD width in the
# spectral, the table and the graded sum.
set(header_only expanding.cpp onset.cpp own_kernel.cpp)
list(TRANSFORM header_only PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)
list(REMOVE_ITEM examples ${header_only})
bosekin_add_examples(header_only HEADER_ONLY ${header_only})
bosekin_add_examples(examples ${examples})
