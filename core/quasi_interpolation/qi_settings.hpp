#pragma once

#include "core/base/places.hpp"
#include "core/mesh/mesh_settings.hpp"
#include "core/mesh/space.hpp"
#include "core/quasi_interpolation/qi_rule.hpp"
#include "core/section/boundary.hpp"

namespace qibem {

inline constexpr int max_qi_nodes = 241;

enum class Scheme { automatic, qi1, qi2 };

/// The table [quadrature], as it was given.
struct QuadratureSettings {
  Scheme scheme = Scheme::automatic;
  std::optional<int> degree;  ///< p; by default 2 for qi2, and the mesh's degree for qi1
  std::optional<int> nodes;   ///< n + 1; by default 7 for qi2, and at least 25 for qi1
};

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
QiSettings qi_settings(const QuadratureSettings& given, const MeshSettings& mesh,
                       const Places& places = {});

/// Throws an InputError unless the curves are smooth and their meshes suit the procedure.
void check_qi_meshes(Scheme scheme, const Boundary& boundary, const Space& space,
                     const Places& places);

}  // namespace qibem
