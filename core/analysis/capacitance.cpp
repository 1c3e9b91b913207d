// Load case k has conductor k at the potential 1 and the others at 0. A plain unbounded domain, and
// one around a lone conductor, has one more: the equilibrium, which gives the logarithmic capacity.

#include <fmt/format.h>

#include "core/adaptivity/refinement_loop.hpp"
#include "core/analysis/solve.hpp"
#include "core/base/errors.hpp"
#include "core/base/lapack.hpp"
#include "core/base/stopwatch.hpp"
#include "core/equation/conditions.hpp"
#include "core/equation/integrals.hpp"
#include "core/equation/outcome.hpp"

namespace qibem {
namespace {

/// For each curve, 1 if it has the potential of the conductor.
std::vector<double> unit_potential(const Boundary& boundary, Index conductor) {
  std::vector<double> values;
  for (const Curve& curve : boundary.curves) {
    const bool own =
        curve.condition == Condition::dirichlet && curve.segments.front().conductor == conductor;
    values.push_back(own ? 1 : 0);
  }
  return values;
}

struct CapacitanceModel : Model {
  std::vector<Index> conductors;
  bool alone = false;  ///< there is one, and its flux has nowhere to go

  /// The case whose field is the result's: a lone conductor has none but that of its charge.
  [[nodiscard]] Index stored_case() const { return alone ? std::ssize(cases) - 1 : 0; }
};

CapacitanceModel capacitance_model(const Problem& problem, Boundary boundary,
                                   const Executor& executor) {
  const std::shared_ptr<const Coupling> coupling = couple(problem, boundary, AtInfinity::bounded);
  std::vector<Index> conductors = driven_conductors(boundary);
  const bool alone = conductors.size() == 1 && !secluded_conductors(boundary).empty();
  std::vector<LoadCase> cases;
  cases.reserve(conductors.size() + 1);
  for (const Index k : conductors)
    cases.push_back({constant_load(boundary, *coupling, unit_potential(boundary, k))});
  if (alone && coupling->pinned_at_infinity) {
    throw InputError(
        fmt::format("{}: a capacitance needs two conductors, but there is only \"{}\"; add the "
                    "return conductor",
                    boundary.places.front(), boundary.conductors[conductors.front()]));
  }
  if (boundary.domain != Domain::interior && (alone || coupling->zones.plain()))
    cases.push_back(equilibrium_case());
  Smoothness smoothness(boundary, executor);
  return {{std::move(boundary), std::move(smoothness), coupling, std::move(cases)},
          std::move(conductors),
          alone};
}

/// The mean of a square matrix and its transpose, times a factor.
Matrix symmetrised(Matrix matrix, double factor) {
  for (Index k = 0; k < matrix.rows(); ++k) {
    for (Index l = 0; l <= k; ++l)
      matrix(k, l) = matrix(l, k) = factor * (matrix(k, l) + matrix(l, k)) / 2;
  }
  return matrix;
}

/// The energy of load k against solution l. That is the charge on conductor k, in a form that is
/// symmetric and whose error is the square of the solutions'.
Matrix maxwell_matrix(const CapacitanceModel& model, const MeshSolution& solution) {
  if (model.alone) return {1, 1};  // its row sums to 0
  const Range all{0, std::ssize(model.conductors)};
  Matrix maxwell(solution.plateau_energies.view().block(all, all));
  gemm(1, solution.rhs.view().column_block(all), Op::transposed,
       solution.coefficients.view().column_block(all), Op::plain, 1, maxwell);
  return symmetrised(std::move(maxwell), model.coupling->zones.coefficient(0));
}

std::vector<RegionShare> region_parts(const CapacitanceModel& model, const MeshSolution& solution,
                                      const Matrix& maxwell) {
  const std::vector<Medium>& media = model.boundary.media;
  const Zones& zones = model.coupling->zones;
  if (media.size() == 1) return {};
  std::vector<Matrix> parts(media.size(), Matrix(maxwell.rows(), maxwell.cols()));
  if (zones.plain()) {
    parts[zones.medium(0)] = maxwell;
  } else if (!model.alone) {
    parts = media_energies(model, solution, maxwell.rows());
  }
  std::vector<RegionShare> shares;
  for (std::size_t k = 1; k < media.size(); ++k)
    shares.push_back({media[k].name, std::nullopt, symmetrised(std::move(parts[k]), 1)});
  return shares;
}

/// Each diagonal entry's error relative to itself, which bounds the others', and the relative
/// error of the logarithmic capacity.
Estimate estimate_capacitance(const CapacitanceModel& model, const MeshSolution& solution,
                              const Executor& executor) {
  const std::vector<Index> secluded = secluded_conductors(model.boundary);
  std::vector<double> weights(model.cases.size(), 2 * pi);
  for (Index k = 0; k < std::ssize(model.conductors); ++k) {
    const double energy = solution.plateau_energies(k, k) +
                          dot(solution.rhs.column(k), solution.coefficients.column(k));
    weights[k] = std::ranges::binary_search(secluded, model.conductors[k])
                     ? 0
                     : 1 / std::max(1e-100, std::abs(energy));
  }
  return energy_estimate(model.boundary, solution.space(),
                         sample_residuals(model, solution, {0, std::ssize(weights)}, executor),
                         weights);
}

/// The larger of that and the error of the stored field's potential, whose data range over 1.
Estimate estimate_with_field(const CapacitanceModel& model, const MeshSolution& solution,
                             const Executor& executor) {
  const Index stored = model.stored_case();
  const Estimate field =
      potential_estimate(model.boundary, solution.space(), {},
                         sample_residuals(model, solution, {stored, stored + 1}, executor), 1, 0);
  const Estimate matrix = estimate_capacitance(model, solution, executor);
  return field.value > matrix.value ? field : matrix;
}

Result find_capacitance(const Problem& problem, const Resources& resources,
                        Estimate (*estimate)(const CapacitanceModel&, const MeshSolution&,
                                             const Executor&)) {
  const Stopwatch watch;
  Boundary boundary = capacitance_boundary(problem, resources);
  const MeshPlan plan = plan_mesh(problem, boundary);
  resources.solvers->require_room(
      problem, {plan.unknowns(), plan.elements(),
                static_cast<double>(driven_conductors(boundary).size()), is_plain(boundary)});
  const CapacitanceModel model =
      capacitance_model(problem, std::move(boundary), resources.executor);

  Result result;
  Report& report = result.report;
  const auto estimator = [&](const MeshSolution& found, bool) -> std::optional<Estimate> {
    if (!problem.symmetric()) return std::nullopt;
    return estimate(model, found, resources.executor);
  };
  const MeshSolution best = solve_and_refine(model, problem, estimator, resources, report);
  const Zones& zones = model.coupling->zones;
  Capacitance& found =
      report.capacitance.emplace(Capacitance{{},
                                             maxwell_matrix(model, best),
                                             std::nullopt,
                                             problem.permittivity,
                                             zones.plain() && zones.medium(0) == 0});
  if (model.cases.size() > model.conductors.size())
    found.logarithmic_capacity = std::exp(best.log_capacity);
  for (const Index k : model.conductors) {
    const double flux =
        model.alone ? zones.coefficient(0) : found.maxwell(std::ssize(found.conductors), 0);
    found.conductors.push_back(model.boundary.conductors[k]);
    report.fluxes.push_back({found.conductors.back(), flux});
  }
  report.conductive = problem.is_conductive();
  report.regions = region_parts(model, best, found.maxwell);

  const Index stored = model.stored_case();
  const std::vector<double> data = model.alone
                                       ? std::vector<double>(model.boundary.curves.size())
                                       : unit_potential(model.boundary, model.conductors.front());
  result.solution = solution_of(model, best, stored, constant_data(model.boundary, data));
  if (model.alone) result.solution.constant = best.log_capacity / (2 * pi);
  result.rhs.assign(best.rhs.column(stored).begin(), best.rhs.column(stored).end());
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
