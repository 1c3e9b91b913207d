// Load case k has conductor k at the potential 1 and the others at 0. An unbounded domain has one
// more, the equilibrium, which gives the logarithmic capacity.

#include "core/adaptivity/refinement_loop.hpp"
#include "core/analysis/solve.hpp"
#include "core/base/lapack.hpp"
#include "core/base/stopwatch.hpp"

namespace qibem {
namespace {

/// For each component, 1 if it belongs to the conductor.
std::vector<double> unit_potential(const Boundary& boundary, Index conductor) {
  std::vector<double> values(boundary.components.size());
  for (const Curve& curve : boundary.curves) {
    if (curve.segments.front().conductor == conductor) values[curve.component] = 1;
  }
  return values;
}

Model capacitance_model(Boundary boundary, const Executor& executor) {
  std::vector<LoadCase> cases;
  for (Index k = 0; k < std::ssize(boundary.conductors); ++k) {
    cases.push_back({constant_load(boundary, unit_potential(boundary, k))});
  }
  if (boundary.domain != Domain::interior) cases.push_back(equilibrium_case());
  Smoothness smoothness(boundary, executor);
  return {std::move(boundary), std::move(smoothness), std::move(cases)};
}

/// The case whose field is the result's: a single conductor has none but that of its charge.
Index stored_case(const Model& model) {
  return model.boundary.conductors.size() == 1 ? std::ssize(model.cases) - 1 : 0;
}

/// Load k against density l. That is the charge on conductor k, in a form that is symmetric and
/// whose error is the square of the densities'.
Matrix maxwell_matrix(const MeshSolution& solution, Index conductors) {
  Matrix maxwell(conductors, conductors);
  gemm(1, solution.rhs.view().column_block({0, conductors}), Op::transposed,
       solution.coefficients.view().column_block({0, conductors}), Op::plain, 0, maxwell);
  for (Index k = 0; k < conductors; ++k) {
    for (Index l = 0; l < k; ++l)
      maxwell(k, l) = maxwell(l, k) = (maxwell(k, l) + maxwell(l, k)) / 2;
  }
  if (conductors == 1) maxwell(0, 0) = 0;  // its row sums to 0
  return maxwell;
}

/// Each diagonal entry's error relative to itself, which bounds the others', and the relative
/// error of the logarithmic capacity.
Estimate estimate_capacitance(const Model& model, const MeshSolution& solution,
                              const Executor& executor) {
  std::vector<double> weights;
  for (Index k = 0; k < std::ssize(model.cases); ++k) {
    const double energy = dot(solution.rhs.column(k), solution.coefficients.column(k));
    weights.push_back(model.cases[k].load.empty() ? 2 * pi : energy > 1e-10 ? 1 / energy : 0);
  }
  return energy_estimate(model.boundary, solution.space(),
                         sample_residuals(model, solution, {0, std::ssize(weights)}, executor),
                         weights);
}

/// The larger of that and the error of the stored field's potential, whose data range over 1.
Estimate estimate_with_field(const Model& model, const MeshSolution& solution,
                             const Executor& executor) {
  const Index stored = stored_case(model);
  const Estimate field =
      potential_estimate(model.boundary, solution.space(), {},
                         sample_residuals(model, solution, {stored, stored + 1}, executor), 1, 0);
  const Estimate matrix = estimate_capacitance(model, solution, executor);
  return field.value > matrix.value ? field : matrix;
}

Result find_capacitance(const Problem& problem, const Resources& resources,
                        Estimate (*estimate)(const Model&, const MeshSolution&, const Executor&)) {
  const Stopwatch watch;
  Boundary boundary = capacitance_boundary(problem, resources);
  const Index count = std::ssize(boundary.conductors);
  const MeshPlan plan = plan_mesh(problem, boundary);
  resources.solvers->require_room(problem,
                                  {plan.unknowns(), plan.elements(), static_cast<double>(count)});
  const Model model = capacitance_model(std::move(boundary), resources.executor);

  Result result;
  Report& report = result.report;
  const auto estimator = [&](const MeshSolution& found, bool) -> std::optional<Estimate> {
    if (!problem.symmetric()) return std::nullopt;
    return estimate(model, found, resources.executor);
  };
  const MeshSolution best = solve_and_refine(model, problem, estimator, resources, report);
  Capacitance& found = report.capacitance.emplace(Capacitance{
      model.boundary.conductors, maxwell_matrix(best, count), std::nullopt, problem.permittivity});
  if (model.boundary.domain != Domain::interior)
    found.logarithmic_capacity = std::exp(best.log_capacity);

  const bool alone = count == 1;
  const Index stored = stored_case(model);
  const std::span<const double> coefficients = best.coefficients.column(stored);
  result.solution = {model.boundary,
                     best.space(),
                     {coefficients.begin(), coefficients.end()},
                     alone ? best.log_capacity / (2 * pi) : best.constants[stored],
                     constant_data(model.boundary, unit_potential(model.boundary, stored)),
                     {}};
  result.rhs.assign(best.rhs.column(stored).begin(), best.rhs.column(stored).end());
  for (Index k = 0; k < count; ++k) {
    report.fluxes.push_back({found.conductors[k], alone ? 1 : found.maxwell(k, 0)});
  }
  report.seconds.total = watch.seconds();
  return result;
}

}  // namespace

Result capacitance(const Problem& problem, const Resources& resources) {
  return find_capacitance(problem, resources, estimate_capacitance);
}

Result capacitance_and_field(const Problem& problem, const Resources& resources) {
  return find_capacitance(problem, resources, estimate_with_field);
}

}  // namespace qibem
