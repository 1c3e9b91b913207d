#pragma once

// Load case k has the driven conductor k at the potential 1 and all others at 0. A plain unbounded
// domain, and one around a lone conductor, has one more: the equilibrium, which gives the
// logarithmic capacity.

#include "core/adaptivity/refinement_loop.hpp"

namespace qibem {

struct CapacitanceModel : Model {
  std::vector<Index> conductors;
  std::vector<Index> driven;  ///< positions among those
  bool alone = false;         ///< there is one, and its flux has nowhere to go

  [[nodiscard]] bool all_driven() const { return driven.size() == conductors.size(); }

  /// The case whose field is the result's: a lone conductor has none but that of its charge.
  [[nodiscard]] Index stored_case() const { return alone ? std::ssize(cases) - 1 : 0; }
  /// For each curve, its potential if the conductors have these.
  [[nodiscard]] std::vector<double> on_curves(std::span<const double> potentials) const;
  [[nodiscard]] std::vector<double> on_curves(Index load_case) const;
};

/// The positions of the names among driven_conductors(), or all positions if there is no name. Any
/// other name, and one that is repeated, is an InputError.
std::vector<Index> conductors_to_drive(const Boundary& boundary,
                                       std::span<const std::string> names);

/// Checks first that the first mesh fits in memory.
CapacitanceModel capacitance_model(const Problem& problem, Boundary boundary,
                                   const Resources& resources,
                                   std::span<const std::string> driven = {});

/// The energy of load k against solution l. That is the charge on the driven conductor k, in a form
/// that is symmetric and whose error is the square of the solutions'.
Matrix maxwell_matrix(const CapacitanceModel& model, const MeshSolution& solution);

/// That matrix with a row for every conductor, in the same form.
Matrix maxwell_columns(const CapacitanceModel& model, const MeshSolution& solution,
                       ConstMatrixView maxwell, const Executor& executor);

/// Each medium's part of maxwell_matrix().
std::vector<Matrix> media_parts(const CapacitanceModel& model, const MeshSolution& solution,
                                const Matrix& maxwell);

/// The relative amount by which the parts fail to add up to a diagonal entry. They converge more
/// slowly than the whole, so this adds to their error.
double parts_defect(std::span<const Matrix> parts, const Matrix& maxwell, Index k);

/// The accuracy holds for the columns, and for the potentials of the cases in `fields`. The verdict
/// records the estimate, and the uncertainty if the report has a capacitance.
Verdict judge_capacitance(const CapacitanceModel& model, const Numerics& numerics,
                          std::span<const Index> fields, const MeshSolution& solution,
                          const Residuals& residuals, const Executor& executor = run_serially);

}  // namespace qibem
