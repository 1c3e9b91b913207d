#pragma once

#include "core/problem/problem.hpp"
#include "core/quadrature/qi_rule.hpp"
#include "core/spline/space.hpp"

namespace qibem {

inline constexpr int max_qi_nodes = 241;

struct QiSettings {
  Procedure procedure = Procedure::qi2;
  int degree = 2;
  int nodes = 7;

  friend bool operator==(const QiSettings&, const QiSettings&) = default;
};

/// Every knot of a clipped B-spline is a node if n is a multiple of each of 1 to d + 1 elements.
int qi1_step(int degree);

/// The settings of qi1 or qi2 with their defaults filled in. Throws an InputError that names the
/// nearest setting that works if they break the procedure's conditions.
QiSettings qi_settings(const Problem& problem);

/// Throws an InputError unless the curves are smooth and their meshes suit the procedure.
void check_qi_meshes(const Problem& problem, const Boundary& boundary, const Space& space);

}  // namespace qibem
