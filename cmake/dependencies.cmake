# Finds Eigen and Boost's headers, for the source tree and for the installed package alike. It sets
#   bosekin_dependencies  the targets that bring them
#   bosekin_problem       empty, or what is missing or too old, and what to do about it
#
# Each comes from the first of: a target that the host already has; headers in a folder that the host names or has
# fetched; a CMake package; headers anywhere. The headers check the versions again, for a host's own targets.

set(bosekin_dependencies "")
set(bosekin_problem "")

# Sets `out` to the numbers that the macros define in a header, joined by dots.
function(bosekin_read_version out header)
  set(numbers "")
  foreach(macro IN LISTS ARGN)
    file(STRINGS "${header}" line REGEX "^#define ${macro} ")
    string(REGEX MATCHALL "[0-9]+" parts "${line}")
    list(APPEND numbers ${parts})
  endforeach()
  list(JOIN numbers "." version)
  set(${out} "${version}" PARENT_SCOPE)
endfunction()

# bosekin_find(PACKAGE TARGET LEAST HEADER VERSION_MACROS FOLDER...); a macro, so that the host sees what find_package sets.
macro(bosekin_find package target least header version_macros)
  if(NOT TARGET ${target})
    unset(bosekin_folder)
    find_path(bosekin_folder ${header} PATHS ${ARGN} PATH_SUFFIXES include include/eigen3 NO_DEFAULT_PATH NO_CACHE)
    if(NOT bosekin_folder)
      find_package(${package} QUIET CONFIG)
    endif()
    if(TARGET ${target})
      set(bosekin_found "${${package}_VERSION}")
      set(bosekin_folder "${${package}_DIR}")
    else()
      find_path(bosekin_folder ${header} PATH_SUFFIXES eigen3 NO_CACHE)
      if(bosekin_folder)
        bosekin_read_version(bosekin_found "${bosekin_folder}/${header}" ${version_macros})
        add_library(${target} INTERFACE IMPORTED)
        target_include_directories(${target} INTERFACE "${bosekin_folder}")
      endif()
    endif()
    if(NOT bosekin_folder)
      string(APPEND bosekin_problem "bosekin needs the headers of ${package}, version ${least} or later, but found none. "
                                    "Install them, or set ${package}_ROOT to their folder.\n")
    elseif(bosekin_found AND bosekin_found VERSION_LESS ${least})
      string(APPEND bosekin_problem "${package} in ${bosekin_folder} has version ${bosekin_found}, but bosekin needs "
                                    "${least} or later. Set ${package}_ROOT to the folder of a later one.\n")
    endif()
  endif()
  list(APPEND bosekin_dependencies ${target})
endmacro()

include(FetchContent)
FetchContent_GetProperties(eigen SOURCE_DIR bosekin_fetched_eigen)
FetchContent_GetProperties(eigen3 SOURCE_DIR bosekin_fetched_eigen3)
FetchContent_GetProperties(boost SOURCE_DIR bosekin_fetched_boost)

bosekin_find(Eigen3 Eigen3::Eigen 3.4 Eigen/src/Core/util/Macros.h "EIGEN_WORLD_VERSION;EIGEN_MAJOR_VERSION"
             ${EIGEN3_INCLUDE_DIR} ${Eigen3_ROOT} ${bosekin_fetched_eigen} ${bosekin_fetched_eigen3})

# Boost built from its own CMake files has a target for each library, and an empty Boost::headers.
if(TARGET boost_math)
  foreach(bosekin_part math crc endian locale)
    if(TARGET Boost::${bosekin_part})
      list(APPEND bosekin_dependencies Boost::${bosekin_part})
    else()
      string(APPEND bosekin_problem "bosekin needs Boost::${bosekin_part}. Add ${bosekin_part} to BOOST_INCLUDE_LIBRARIES.\n")
    endif()
  endforeach()
else()
  bosekin_find(Boost Boost::headers 1.74 boost/version.hpp BOOST_LIB_VERSION
               ${Boost_INCLUDE_DIR} ${Boost_ROOT} ${BOOST_ROOT} $ENV{Boost_ROOT} $ENV{BOOST_ROOT} ${bosekin_fetched_boost})
endif()
