#pragma once

#include "core/adaptivity/residual.hpp"
#include "core/problem/dirichlet_data.hpp"
#include "parallel/solve/solve.hpp"

namespace qibem {

/// What does not depend on the mesh: the boundary, its smoothness and the loads.
struct Model {
  const Problem& problem;
  Boundary boundary;
  Smoothness smoothness;
  DirichletData data;  ///< empty for a capacitance
  Loads loads;

  /// With lengths in this unit, above the diameter, the matrix is definite. It is the paper's A
  /// plus log(unit) m m^T / 2 pi, with m the masses.
  [[nodiscard]] double unit() const { return 1.5 * boundary.box.diameter(); }
};

/// The model for the problem's Dirichlet data, on its boundary.
Model dirichlet_model(const Problem& problem, Boundary boundary, const Progress& progress,
                      Seconds& seconds);

/// The problem's scheme on a space.
std::shared_ptr<const Discretisation> discretise(const Problem& problem, const Boundary& boundary,
                                                 const Smoothness& smoothness, const Space& space,
                                                 double unit);

/// The integrals of B_i times each load, and `extra` more columns of zeros.
Matrix right_hand_sides(const Loads& loads, const Space& space,
                        const Discretisation& discretisation, Index extra);

/// The fields of a report that describe the space and the resources.
void describe(const Problem& problem, const Space& space, const Resources& resources,
              Report& report);

}  // namespace qibem
