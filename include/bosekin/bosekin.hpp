/// All of bosekin but the MPI executor, in bosekin/parallel/mpi.hpp, and whole runs, in
/// bosekin/run/make_run.hpp.
#pragma once

#include "bosekin/collision/collision.hpp"
#include "bosekin/collision/direct_sum.hpp"
#include "bosekin/collision/isotropic_sum.hpp"
#include "bosekin/collision/spectral_sum.hpp"
#include "bosekin/collision/table_sum.hpp"
#include "bosekin/core/version.hpp"
#include "bosekin/io/io.hpp"
#include "bosekin/lattice/project.hpp"
#include "bosekin/observe/health.hpp"
#include "bosekin/observe/viscosity.hpp"
#include "bosekin/parallel/threads.hpp"
#include "bosekin/particles/particles.hpp"
#include "bosekin/solve/evolve.hpp"
#include "bosekin/solve/extrapolate_beta_eff.hpp"
#include "bosekin/solve/refine.hpp"
#include "bosekin/stepper/euler.hpp"
#include "bosekin/stepper/rk32.hpp"
#include "bosekin/stepper/rkc.hpp"
#include "bosekin/streaming/streamline.hpp"
#include "bosekin/streaming/upwind.hpp"
