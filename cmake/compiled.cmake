# Adds the target bosekin::compiled, for the source tree and for the installed package alike: a static library of every
# *.impl.hpp under bosekin_include_dir. The host builds it, if it links it, and so with the host's compiler and flags.

file(GLOB_RECURSE bosekin_definitions CONFIGURE_DEPENDS RELATIVE "${bosekin_include_dir}" "${bosekin_include_dir}/bosekin/*.impl.hpp")

# bosekin_write_units(OUT FOLDER HEADER...) joins the headers into units in FOLDER, and sets OUT to those. Each unit
# parses Eigen afresh, so there is one for each large part of the library, and one for all the rest. None may take a
# compiler more than 1.5 GB.
function(bosekin_write_units out folder)
  set(names "")
  foreach(header IN LISTS ARGN)
    set(name base)
    if(header MATCHES "^bosekin/run/(make_run|solvers/)")
      set(name solvers)
    elseif(header MATCHES "^bosekin/(io|run)/")
      set(name input)
    elseif(header MATCHES "^bosekin/(graded/|solve/|polar/evolution)")
      set(name solve)
    elseif(header MATCHES "^bosekin/polar/" AND NOT header MATCHES "/ring_sum")
      set(name polar)
    elseif(header MATCHES "^bosekin/mixture/run")
      set(name mixture)
    elseif(header MATCHES "^bosekin/mixture/")
      set(name relics)
    endif()
    if(NOT name IN_LIST names)
      list(APPEND names ${name})
      set(text_${name} "")
    endif()
    string(APPEND text_${name} "#include <${header}>\n")
  endforeach()
  set(units "")
  foreach(name IN LISTS names)
    file(CONFIGURE OUTPUT "${folder}/${name}.cpp" CONTENT "${text_${name}}")
    list(APPEND units "${folder}/${name}.cpp")
  endforeach()
  set(${out} "${units}" PARENT_SCOPE)
endfunction()

bosekin_write_units(bosekin_units "${CMAKE_CURRENT_BINARY_DIR}/bosekin_units" bosekin/core/vector.hpp ${bosekin_definitions})
add_library(bosekin_compiled STATIC EXCLUDE_FROM_ALL ${bosekin_units})
add_library(bosekin::compiled ALIAS bosekin_compiled)
target_link_libraries(bosekin_compiled PUBLIC bosekin::bosekin)
target_compile_definitions(bosekin_compiled PUBLIC BOSEKIN_COMPILED)
# Hidden, so that a shared library that holds it may have an instruction set of its own.
set_target_properties(bosekin_compiled PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden
                                                  VISIBILITY_INLINES_HIDDEN ON UNITY_BUILD OFF)
