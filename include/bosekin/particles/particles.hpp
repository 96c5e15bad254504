/// The particle solver, with all its policies. See docs/particles.md.
#pragma once

#include "bosekin/particles/cylindrical_bins.hpp"
#include "bosekin/particles/ensemble.hpp"
#include "bosekin/particles/fine_bins.hpp"
#include "bosekin/particles/run.hpp"
#include "bosekin/particles/spherical_bins.hpp"
