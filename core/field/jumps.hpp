#pragma once

// Data that jump have a density like 1 / r, which no mesh resolves. The harmonic function of each
// Jump is therefore taken out of the data, and added back to every answer.

#include <span>

#include "core/field/solution.hpp"

namespace qibem {

/// A step in the data: the value after t less the value before.
struct Step {
  Index curve = 0;
  double t = 0;
  double rise = 0;
};

/// The steps of resolved data that exceed the threshold, in order. Unlike the steep rise of a root,
/// a step is the same across a wider interval.
std::vector<Step> find_steps(const Boundary& boundary, const BoundaryFunction& data,
                             double threshold);

/// Makes each step the start of a segment of continuity 0, and returns its Jump. One on a two-sided
/// curve, or on a boundary that is not plain, has strength 0: the mesh is graded towards it
/// instead.
std::vector<Jump> insert_jumps(Boundary& boundary, std::span<const Step> steps);

/// A Jump for each wedge of the domain at a junction across which the data step by more than the
/// threshold.
std::vector<Jump> junction_jumps(const Boundary& boundary, const BoundaryFunction& data,
                                 double threshold);

/// The conductors on the two sides of a jump.
std::pair<Index, Index> conductors_beside(const Boundary& boundary, const Jump& jump);

/// The sum of the jumps' functions, and its gradient. At a jump itself, the value is the mean of
/// the two sides.
double jump_potential(std::span<const Jump> jumps, const Place& z);
Point jump_gradient(std::span<const Jump> jumps, const Place& z);

/// The flux of that sum out of the domain through a segment, less the unbounded part at a jump.
double jump_flux(std::span<const Jump> jumps, const Segment& segment, int side);

}  // namespace qibem
