#pragma once

#include <algorithm>

#include "core/base/tolerance.hpp"
#include "core/mesh/mesh_settings.hpp"
#include "core/mesh/space.hpp"

namespace qibem {

/// What the meshes so far have shown of how the tolerance acts.
struct Sensitivity {
  double amplification = 1;  ///< see MeshSolution
  double narrowness = 1;     ///< see Residuals
};

/// That of rules, series and iterations. Their errors stay far below the accuracy, and below the
/// least energies in a narrow gap. A small system gains nothing from slack.
inline double inner_tolerance(const MeshSettings& mesh, const Space& space,
                              Sensitivity sensitivity = {}) {
  const std::optional<double> accuracy = mesh.target();
  if (!accuracy || space.size() < 64) return full_precision;
  const double goal = std::min({*accuracy, 0.01 * mesh.coupling_floor.value_or(1), 1e-5});
  return std::max(full_precision,
                  std::min(1e-3 * goal / sensitivity.amplification, 1e-4 / sensitivity.narrowness));
}

}  // namespace qibem
