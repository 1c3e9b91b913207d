#pragma once

// Problem files with about `unknowns` unknowns and a known density.

#include <string>

#include "core/base/index.hpp"

namespace qibem::perf {

/// The paper's problems.
std::string s_curve(Index unknowns);
std::string parabola(Index unknowns);
std::string circle(Index unknowns);

/// The inside of an analytic curve that is not convex, with u = x + y.
std::string kite(Index unknowns);
/// The plane with rows x rows round holes, and a dipole in one of them.
std::string holes(Index unknowns, int rows);
/// The same circles as rods of this permittivity, in the field (2, 1). With no unknowns, the mesh
/// is adaptive.
std::string inclusions(Index unknowns, int rows, double permittivity);
/// A five-pointed star whose elements are halved 20 more times toward each of its ten corners.
std::string graded_star(Index unknowns);

/// To be appended to a problem.
inline const std::string with_qi2 = "[quadrature]\nscheme = \"qi2\"\n";
inline const std::string dense = "[solver]\nmethod = \"dense\"\n";
inline const std::string compressed = "[solver]\nmethod = \"compressed\"\n";

}  // namespace qibem::perf
