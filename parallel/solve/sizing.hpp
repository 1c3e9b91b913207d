#pragma once

#include "parallel/solve/solve.hpp"

namespace qibem {

/// What solve() would take on the problem's first mesh, found without building that mesh.
struct Forecast {
  double dofs = 0;
  double elements = 0;
  Method solver = Method::dense;
  double memory_bytes = 0;  ///< the peak of one rank
};
Forecast forecast(const Problem& problem, const Boundary& boundary, const DenseBackend& dense);

/// Throws the InputError that solve() would for want of memory.
void require_memory(const Problem& problem, const Forecast& forecast, const DenseBackend& dense);

/// The solver and the memory for a mesh of this size, with some right-hand sides. Throws an
/// InputError if the settings ask for a solver that cannot serve.
Forecast size_up(const Problem& problem, double unknowns, double elements, double loads,
                 const DenseBackend& dense);

/// The memory of the operator alone, as for streaming its blocks to a file.
double operator_bytes(const Problem& problem, double unknowns, double elements);

/// Warns of the outside settings that will slow this work, if it is large enough to matter.
void warn_of_slowdowns(const Forecast& forecast, bool factorising, const Resources& resources);

}  // namespace qibem
