#pragma once

#include "bosekin/parallel/executor.hpp"
#include "bosekin/parallel/threads.hpp"

/// For the long runs.
#ifdef _OPENMP
using AllCores = bosekin::Threads;
#else
using AllCores = bosekin::Serial;
#endif
