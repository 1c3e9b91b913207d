#pragma once

// All that the mathematics asks of the machine. The layer `parallel` provides it.

#include <memory>

#include "core/base/errors.hpp"
#include "core/base/progress.hpp"
#include "core/equation/report.hpp"
#include "core/operator/discretisation.hpp"

namespace qibem {

/// Doubles, since a system may be far too large to build.
struct SystemSize {
  double unknowns = 0;
  double elements = 0;
  double loads = 1;
  bool plain = true;  ///< whether the boundary is
};

/// A system does not fit in memory.
class NoRoom : public InputError {
 public:
  NoRoom(const std::string& message, double needed) : InputError(message), bytes(needed) {}

  double bytes;
};

struct LinearSolution {
  Matrix x;
  /// Fills in the report's solver, residual, and condition or iterations, from a fresh product
  /// with the matrix; throws a Breakdown if the residual shows that the solve failed. It is
  /// separate so that an adaptive run pays for it once.
  std::function<void(Report&)> verify;
};

/// The linear solvers, with the knowledge of which one suits a system and whether it fits.
class LinearSolvers {
 public:
  virtual ~LinearSolvers() = default;

  /// Throws an InputError if the settings ask for a solver that cannot serve, and NoRoom if no
  /// system of this size fits.
  virtual void require_room(const Numerics& numerics, SystemSize size) const = 0;
  /// Solves for every column of b, and adds to the seconds. May throw a Breakdown, or NoRoom once
  /// it knows the near field.
  [[nodiscard]] virtual LinearSolution solve(
      const Numerics& numerics, SystemSize size,
      const std::shared_ptr<const Discretisation>& discretisation, Matrix b,
      const Listener& listener, Seconds& seconds) const = 0;

  [[nodiscard]] virtual int threads() const = 0;
  [[nodiscard]] virtual int ranks() const = 0;
};

struct Resources : Listener {
  std::shared_ptr<const LinearSolvers> solvers;
  Executor executor = run_serially;
  Executor blas_executor = run_serially;  ///< for loops whose bodies call BLAS
};

}  // namespace qibem
