#pragma once

// The equation V density + c = load, where V has the model's unit. The constant c is one more
// unknown, so each load case needs one constraint.

#include "core/equation/dirichlet_data.hpp"
#include "core/equation/resources.hpp"
#include "core/field/double_layer.hpp"
#include "core/mesh/mesh_plan.hpp"
#include "core/mesh/panel_basis.hpp"

namespace qibem {

struct Constraint {
  enum class Kind {
    total_flux,  ///< the density's integral is `flux`
    no_constant  ///< c is 0 with lengths in the user's unit
  };
  Kind kind = Kind::total_flux;
  double flux = 0;
};

struct LoadCase {
  Load load;
  Constraint constraint = {};
};

/// A unit charge on the whole boundary, at one potential.
inline LoadCase equilibrium_case() { return {{}, {.flux = 1}}; }

/// What does not depend on the mesh.
struct Model {
  Boundary boundary;
  Smoothness smoothness;
  std::vector<LoadCase> cases;

  /// With lengths in this unit, above the diameter, the matrix is definite. It is the paper's A
  /// plus log(unit) m m^T / 2 pi, with m the masses.
  [[nodiscard]] double unit() const { return 1.5 * boundary.box.diameter(); }
};

/// A model whose one case is the load of these data, with a total flux of 0.
struct DirichletModel {
  Model model;
  DirichletData data;
};
DirichletModel dirichlet_model(std::span<const Datum> given, std::optional<double> accuracy,
                               Boundary boundary, const Resources& resources, Seconds& seconds);

MeshPlan plan_mesh(const Numerics& numerics, const Boundary& boundary);

/// A scheme on a space. The panels are those that it integrates on, if it is `auto`.
struct Discrete {
  std::shared_ptr<const Discretisation> scheme;
  std::shared_ptr<const PanelledSpace> panels;
};
Discrete discretise(const Numerics& numerics, const Boundary& boundary,
                    const Smoothness& smoothness, const Space& space, double unit,
                    const Resources& resources);

/// Writes the integrals of B_i times the load.
void integrate_load(const Load& load, const Space& space, const Discretisation& scheme,
                    const Executor& executor, std::span<double> out);

/// The fields of a report that describe the space and the resources.
void describe(const Numerics& numerics, const Space& space, const LinearSolvers& solvers,
              Report& report);

}  // namespace qibem
