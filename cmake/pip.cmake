# Under pip, Eigen and Boost's headers come as build requirements. Where those are left out, the system's are used.

execute_process(COMMAND ${Python_EXECUTABLE} -c "import sys; print(*sys.path, sep=';', end='')"
                OUTPUT_VARIABLE python_path COMMAND_ERROR_IS_FATAL ANY)
list(TRANSFORM python_path APPEND /cmeel.prefix OUTPUT_VARIABLE eigen_folders)
list(TRANSFORM python_path APPEND /boost_headers OUTPUT_VARIABLE boost_folders)
list(APPEND Eigen3_ROOT ${eigen_folders})
list(APPEND Boost_ROOT ${boost_folders})
