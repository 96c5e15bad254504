include(CMakeFindDependencyMacro)
find_dependency(Eigen3 NO_MODULE)
find_dependency(Boost CONFIG)
include("${CMAKE_CURRENT_LIST_DIR}/bosekinTargets.cmake")
