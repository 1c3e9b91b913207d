#pragma once

// What the unknowns of the system are, whatever the mesh.
//
// A plateau is a part of the boundary whose potential has one height, with the B-splines that bring
// it down to 0 at its rim. Each conductor is one. So is each group of zones whose coefficients far
// exceed those around them: the operators of a zone vanish on a constant, and on a plateau that
// covers the zone they are taken to be exactly 0. Rounding would else grow with the contrast.

#include <vector>

#include "core/mesh/boundary_function.hpp"
#include "core/section/zones.hpp"

namespace qibem {

struct Plateau {
  /// An arbitrary height belongs to a part of the domain where only fluxes are given.
  enum class Height { given, unknown, arbitrary };
  Height height = Height::unknown;
  Index parent = -1;          ///< the plateau that it stands on, and is measured from
  Index conductor = -1;       ///< a curve of the conductor whose potential it carries, if any
  std::vector<Index> curves;  ///< of the conductors on it
  std::vector<Index> zones;   ///< those that it covers, in order
};

struct Coupling {
  /// The transfer coefficient is needed on Robin curves only. If `grounded`, the potential far away
  /// is fixed.
  explicit Coupling(const Boundary& boundary, BoundaryFunction transfer_coefficient = {},
                    bool grounded = false);

  /// A zone's coefficient in the system, whose unit is that of zone 0.
  [[nodiscard]] double weight(Index zone) const {
    return zones.coefficient(zone) / zones.coefficient(0);
  }
  [[nodiscard]] bool covers_infinity(const Plateau& plateau) const {
    return !plateau.zones.empty() && zones.unbounded(plateau.zones.front());
  }

  Zones zones;
  BoundaryFunction transfer;
  std::vector<Plateau> plateaus;  ///< none on a plain boundary
  std::vector<Index> plateau_of;  ///< for each curve, that of its conductor, or -1

  // A plateau with no conductor takes the place of one other unknown: a node, the first B-spline on
  // a bank of a curve without ends, or the constant at infinity.
  std::vector<bool> pinned_nodes;
  std::vector<std::array<bool, 2>> pinned_banks;
  bool pinned_at_infinity = false;
};

/// The integral over the curve, to a small factor, which is enough to compare it with a
/// coefficient.
double total_transfer(const Curve& curve, const CurveFunction& transfer);

}  // namespace qibem
