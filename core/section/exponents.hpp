#pragma once

// Near a corner, a tip or a junction the potential behaves like r^v f(angle), where (k f')' equals
// -v^2 k f. On a conductor f vanishes, on a wall f' does, and across an interface f and k f' are
// continuous. The exponent is the least v above 0.

#include <span>
#include <vector>

#include "core/section/boundary.hpp"

namespace qibem {

struct Wedge {
  double angle = 0;
  double coefficient = 1;
};

/// For wedges that lie side by side between two flanks, anticlockwise. If the flanks are
/// interfaces, the wedges close a full turn. The result is at most `most`.
double least_exponent(std::span<const Wedge> wedges, Condition first, Condition last, double most);

/// For each curve, the exponent at the start of each segment and at the curve's end. It is the
/// least of those on both banks, but at most 1 at a corner and 4 at a junction, and 0 at a smooth
/// joint.
std::vector<std::vector<double>> joint_exponents(const Boundary& boundary);

}  // namespace qibem
