#pragma once

// Galerkin assembly as textbooks do it: a loop over pairs of elements with scalar logarithms, on
// one thread. Both take one closed, smooth curve with a uniform mesh and simple knots.

#include "core/base/matrix.hpp"
#include "core/mesh/space.hpp"
#include "core/section/boundary.hpp"

namespace qibem::perf {

/// The method of H2Lib: piecewise constants on the polygon through the breaks, 2 x 2 Gauss nodes
/// for each entry off the diagonal, and the whole matrix.
void assemble_constants(const Curve& curve, const Mesh& mesh, MatrixView out);

/// The lower triangle of the matrix of cubic splines. Elements that touch get Duffy's transforms;
/// others get the tensor Gauss rule with nodes(distance in elements) nodes each way.
void assemble_gauss_duffy(const Curve& curve, const CurveSpace& space, int (*nodes)(Index),
                          MatrixView out);

}  // namespace qibem::perf
