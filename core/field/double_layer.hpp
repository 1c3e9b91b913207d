#pragma once

// The double layer of a potential u on the banks of a zone is
//
//     -K u (z) = sum over the banks of orientation / (2 pi) Im integral of u dF / (F - z).
//
// Here it lives on panels that resolve u, and has nothing to do with the mesh.

#include <vector>

#include "core/mesh/boundary_function.hpp"
#include "core/mesh/panels.hpp"
#include "core/section/zones.hpp"

namespace qibem {

/// Panels for u on the curves that are wanted. A conductor within a zone has no double layer, and
/// gets none. Both banks must have the same breaks.
Panels dipole_panels(const Boundary& boundary, const Zones& zones, const Smoothness& smoothness,
                     const BankFunction& u, const std::vector<bool>& wanted,
                     const Executor& executor);

/// The sum of orientation value(bank) / 2 pi over the banks of a curve that lie in a zone.
template <class Value>
double dipole_strength(const Boundary& boundary, const Zones& zones, Index zone, Index curve,
                       const Value& value) {
  double sum = 0;
  for (const Bank bank : both_banks) {
    if (zones.at(curve, bank) == zone)
      sum += boundary.curves[curve].orientation(bank) * value(bank);
  }
  return sum / (2 * pi);
}

}  // namespace qibem
