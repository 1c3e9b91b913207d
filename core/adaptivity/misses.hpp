#pragma once

// The discrete solution is harmonic in each zone. It misses in two ways: on a bank it differs from
// the potential there, and through an interface or a wall its flux fails to balance.

#include <memory>

#include "core/equation/mesh_solution.hpp"
#include "core/field/layer.hpp"

namespace qibem {

/// At some targets on the panels. Each matrix is (target, case), and each array has one for a bank.
/// A plain boundary has only `potential` and `nearest`, in front.
struct Misses {
  std::array<Matrix, 2> potential;  ///< where the bank has a density
  std::array<Matrix, 2> density;
  std::array<Matrix, 2> flux;  ///< k du/dn in the system's unit, less what a wall's condition gives
  std::array<std::vector<Nearest>, 2> nearest;  ///< in the bank's zone
  std::vector<double> speeds;                   ///< |dF/dx|
};

class MissSampler {
 public:
  /// All three must outlive it.
  MissSampler(const Model& model, const MeshSolution& solution, const Executor& executor);

  /// `traces` are those of the cases. The targets must be in the order of their panels.
  [[nodiscard]] Misses operator()(std::span<const Target> targets, Range cases,
                                  Traces traces) const;

 private:
  struct Batch;

  const Model& model_;
  const MeshSolution& solution_;
  const Executor& executor_;
  std::vector<std::unique_ptr<Layer>> layers_;  ///< of each zone
};

}  // namespace qibem
