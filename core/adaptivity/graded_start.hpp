#pragma once

#include "core/mesh/mesh_settings.hpp"
#include "core/mesh/space.hpp"

namespace qibem {

/// What the accuracy is for.
enum class Aim {
  energy,
  potential,  ///< which needs elements no longer than their distance from a vertex
  local       ///< a field that may pass many vertices by, so that only an estimate can tell
};

/// Unless the settings state a mesh, the first is graded toward every singular corner, tip and
/// junction, on the curves that meet there and on those that pass by. The depth follows from the
/// exponent, and aims at the accuracy in the energy, so that an ordinary section needs no second
/// mesh.
Space first_space(const MeshSettings& settings, const Boundary& boundary, const Space& coarse,
                  Aim aim);

}  // namespace qibem
