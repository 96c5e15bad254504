# How the project's own programs are built. None of this reaches users of bosekin::bosekin.

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

add_library(bosekin_program INTERFACE)
target_link_libraries(bosekin_program INTERFACE bosekin::bosekin)
target_compile_options(bosekin_program INTERFACE
  -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion
  $<$<BOOL:${BOSEKIN_WERROR}>:-Werror>
  $<$<AND:$<BOOL:${BOSEKIN_NATIVE}>,$<NOT:$<BOOL:$<TARGET_PROPERTY:PORTABLE>>>>:-march=native>
  $<$<CXX_COMPILER_ID:Clang,AppleClang>:-ffp-contract=fast>)
# GCC collects its garbage when that has doubled. Doing it sooner saves a fifth of its memory, and costs no time.
target_compile_options(bosekin_program INTERFACE $<$<CXX_COMPILER_ID:GNU>:--param=ggc-min-expand=30>)

if(BOSEKIN_OPENMP)
  find_package(OpenMP COMPONENTS CXX)
  if(OpenMP_CXX_FOUND)
    target_link_libraries(bosekin_program INTERFACE OpenMP::OpenMP_CXX)
  endif()
endif()
if(BOSEKIN_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI COMPONENTS CXX)
endif()

target_link_libraries(bosekin_compiled PRIVATE bosekin_program)
set_target_properties(bosekin_compiled PROPERTIES CXX_EXTENSIONS OFF)

# bosekin_optimise_less(UNIT...): of these units of the library, the ones without a sum's inner loops get -O2.
function(bosekin_optimise_less)
  list(FILTER ARGN INCLUDE REGEX "/(input|polar|relics|solvers)\\.cpp$")
  set_source_files_properties(${ARGN} PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O2>)
endfunction()
bosekin_optimise_less(${bosekin_units})

# bosekin_add_program(TARGET [HEADER_ONLY] SOURCE...): a program that links bosekin::compiled. One that is HEADER_ONLY
# does not, and gets no -march=native.
function(bosekin_add_program target)
  cmake_parse_arguments(PARSE_ARGV 1 arg HEADER_ONLY "" "")
  add_executable(${target} ${arg_UNPARSED_ARGUMENTS})
  target_link_libraries(${target} PRIVATE bosekin_program)
  if(arg_HEADER_ONLY)
    set_target_properties(${target} PROPERTIES PORTABLE ON)
  else()
    target_link_libraries(${target} PRIVATE bosekin::compiled)
  endif()
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF
                                             RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
endfunction()

# bosekin_add_objects(TARGET SOURCE...): objects that a program or a Python module can link, beside the compiled library.
function(bosekin_add_objects target)
  add_library(${target} OBJECT ${ARGN})
  target_link_libraries(${target} PRIVATE bosekin_program)
  target_compile_definitions(${target} PRIVATE BOSEKIN_COMPILED)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON
                                             CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
endfunction()
