#include "core/field/double_layer.hpp"

namespace qibem {

Panels dipole_panels(const Boundary& boundary, const Zones& zones, const Smoothness& smoothness,
                     const BankFunction& u, const std::vector<bool>& wanted,
                     const Executor& executor) {
  std::vector<std::span<const Extended>> breaks(boundary.curves.size());
  for (Index c = 0; c < std::ssize(breaks); ++c) {
    if (wanted[c] && !(is_conductor(boundary.curves[c].condition) && zones.within(c)))
      breaks[c] = u.ahead[c].breaks;
  }
  return {boundary, smoothness, breaks, {CurveFunction::terms, 6}, executor};
}

}  // namespace qibem
