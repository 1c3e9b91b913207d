#pragma once

// Near blocks on a uniform mesh, from tables for whole B-splines. With J the speed,
//
//     log|F(s) - F(t)| = log|s - t| + R(s, t).
//
// The first part takes the Taylor series of J on each B-spline against their double moments. The
// second is smooth, so a few samples of J(s) R(s, t) J(t) give the whole block.

#include "core/galerkin/uniform_tables.hpp"
#include "core/mesh/panels.hpp"

namespace qibem {

/// Consecutive B-splines whose elements are equal, whole panels on one smooth stretch.
struct UniformRun {
  Index splines = 0;
  Range curve;            ///< the panels of their curve
  Index first_panel = 0;  ///< the run continues across the seam of a closed curve
};

/// Fewer splines than this are too few to sample.
inline constexpr Index shortest_uniform_run = RunSamples::count / 2;

/// The block of two runs of one curve, where the first row comes `offset` B-splines after the first
/// column. False, with nothing written, unless the samples resolve J and R to rounding.
bool uniform_block(const Panels& panels, int degree, const UniformRun& rows, const UniformRun& cols,
                   Index offset, double unit, MatrixView out);

}  // namespace qibem
