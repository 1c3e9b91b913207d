#pragma once

// What the slow references integrate over, in long double.

#include "core/mesh/space.hpp"

namespace qibem::test {

using Real = long double;
using Wide = std::complex<Real>;

inline Real wide(Extended t) { return Real(t.high) + t.low; }

struct Jet {
  Wide position;
  Real speed = 0;
  Wide velocity;
};
Jet jet(const Segment& segment, Real t);

/// The part of an element within one segment.
struct Cell {
  Index curve = 0;
  Index element = 0;
  const Segment* segment = nullptr;
  Real from = 0;
  Real to = 0;
};
std::vector<Cell> cells_of(const Boundary& boundary, const Space& space);

/// Nodes and weights on [-1, 1], with this many steps to a unit.
using WideRule = std::vector<std::pair<Real, Real>>;
WideRule tanh_sinh(int steps = 20);

inline double log_distance(Wide a, Wide b) {
  return 0.5 * std::log(std::max(1e-40, std::norm(Point(a - b))));
}

inline Index unknown(const Space& space, Index curve, Index spline) {
  return space.unknowns(curve).begin + spline % space.on(curve).size();
}

}  // namespace qibem::test
