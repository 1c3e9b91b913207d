#pragma once

#include "core/equation/resources.hpp"
#include "parallel/dense/dense_matrix.hpp"
#include "parallel/distributed/cost_model.hpp"

namespace qibem {

/// What solve() would take on the problem's first mesh, found without building that mesh.
struct Forecast {
  double dofs = 0;
  double elements = 0;
  Method solver = Method::dense;
  double memory_bytes = 0;  ///< the peak of one rank
  double loads = 1;
  bool plain = true;
  /// The peak of the compressed solver, if only the ranks keep `auto` from taking it.
  std::optional<double> bytes_alone = {};
};
Forecast forecast(const Numerics& numerics, const Boundary& boundary, const DenseBackend& dense);

/// The ranks should leave the problem to one process. Every rank throws it at once.
class BetterAlone : public RunError {
 public:
  using RunError::RunError;
};

/// Why the compressed solver in one process is far faster than the dense one on these ranks; empty
/// if it is not, or is not on offer.
std::string why_faster_alone(const Forecast& forecast, const Allocation& allocation);

/// Throws BetterAlone if that is so, or if only the compressed solver fits in memory.
void require_use_for_ranks(const Forecast& forecast, const DenseBackend& dense);

/// Throws what solve() would for want of memory, after require_use_for_ranks().
void require_memory(const Numerics& numerics, const Forecast& forecast, const DenseBackend& dense);

/// The solver and the memory for a mesh of this size, with some right-hand sides. Throws an
/// InputError if the settings ask for a solver that cannot serve.
Forecast size_up(const Numerics& numerics, SystemSize size, const DenseBackend& dense);

/// The memory of the operator alone, as for streaming its blocks to a file.
double operator_bytes(const Numerics& numerics, double unknowns, double elements);

/// Warns of the outside settings that will slow this work, if it is large enough to matter.
void warn_of_slowdowns(const Forecast& forecast, bool factorising, const Tell& warn);

}  // namespace qibem
