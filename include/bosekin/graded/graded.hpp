/// All that an isotropic gas on a graded mesh needs. bosekin.hpp leaves it out, as Eigen's LU is slow to
/// compile.
#pragma once

#include "bosekin/graded/evolution.hpp"
#include "bosekin/graded/start.hpp"
#include "bosekin/solve/evolve.hpp"
#include "bosekin/solve/refine.hpp"
