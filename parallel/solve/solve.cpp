#include "parallel/solve/solve.hpp"

#include <fmt/format.h>

#include "core/base/errors.hpp"
#include "core/base/stopwatch.hpp"
#include "core/problem/integrals.hpp"
#include "parallel/runtime/threads.hpp"
#include "parallel/solve/mesh_solution.hpp"
#include "parallel/solve/sizing.hpp"

namespace qibem {
namespace {

/// At logarithmic capacity 1 the paper's exterior problem is singular. A mesh moves the capacity
/// by its own error, so a capacity that is 1 within that error is refused too.
void refuse_unit_capacity(const Model& model, const MeshSolution& solution, bool adaptive) {
  const double distance = std::abs(solution.log_capacity());
  double error = 1e-9;
  if (distance < 0.2 && !adaptive && solution.discretisation->symmetric()) {
    error += 2 * energy_estimate(model.boundary, solution.space,
                                 residuals_of(model, solution, {1, 2}), std::array{2 * pi})
                     .value;
  }
  if (distance > error) return;
  throw InputError(fmt::format(
      "{} = \"logarithmic\" has no unique solution when the logarithmic capacity is 1, and here it "
      "is {:.10g}, to within {:.1g}; change the unit of length, refine the mesh, or use "
      "\"bounded\"",
      model.problem.cite("problem.at_infinity"), std::exp(solution.log_capacity()), error));
}

/// Adds the multiple of the equilibrium density that makes c = 0 in the user's units.
void make_logarithmic(MeshSolution& solution) {
  const double flux = -2 * pi * solution.constants[0] / solution.log_capacity();
  for (Index i = 0; i < solution.space.size(); ++i) {
    solution.coefficients(i, 0) += flux * solution.coefficients(i, 1);
  }
  solution.constants[0] += flux * solution.constants[1];
}

Estimate estimate_potential(const Model& model, const MeshSolution& solution, bool logarithmic) {
  const DirichletData& data = model.data;
  double scale = std::min(data.largest, std::max(data.range, 1e-3 * data.largest));
  // The error in the total flux, which grows as the capacity nears 1, shows at every point.
  if (logarithmic) scale = data.largest / (1 + 1 / std::abs(solution.log_capacity()));
  return potential_estimate(model.boundary, solution.space, data.jumps,
                            residuals_of(model, solution, {0, 1}), scale > 0 ? scale : 1,
                            data.noise + 1e-15 * data.largest);
}

}  // namespace

Result solve(const Problem& problem, const Resources& resources) {
  const Stopwatch watch;
  Boundary boundary = make_boundary(problem.outlines, problem.domain, problem.join_tolerance);
  require_memory(problem, forecast(problem, boundary, resources.dense), resources.dense);
  Result result;
  Report& report = result.report;
  Model model = dirichlet_model(problem, std::move(boundary), resources.progress, report.seconds);
  if (model.loads.varying.empty() && model.data.jumps.empty())
    warn_of_seclusion(problem, model.boundary, resources.warn);
  const bool unbounded = problem.domain != Domain::interior;
  const bool logarithmic = unbounded && problem.at_infinity == AtInfinity::logarithmic;

  MeshSolution best = solve_and_refine(
      model, resources,
      [&](MeshSolution& solution, bool estimate) {
        if (logarithmic) {
          refuse_unit_capacity(model, solution, estimate);
          make_logarithmic(solution);
        }
        if (estimate) solution.estimate = estimate_potential(model, solution, logarithmic);
      },
      report);

  const std::span<const double> coefficients = best.coefficients.column(0);
  result.rhs.assign(best.rhs.column(0).begin(), best.rhs.column(0).end());
  result.solution = {model.boundary,
                     std::move(best.space),
                     {coefficients.begin(), coefficients.end()},
                     logarithmic ? 0 : best.constants[0],
                     std::move(model.data.smooth),
                     std::move(model.data.jumps)};
  if (unbounded && !logarithmic) report.constant = result.solution.constant;

  const auto* galerkin = dynamic_cast<const Galerkin*>(best.discretisation.get());
  std::optional<Panels> own_panels;
  const Panels& panels =
      galerkin != nullptr
          ? galerkin->panels()
          : own_panels.emplace(space_panels(model.boundary, model.smoothness, result.solution.space,
                                            run_in_parallel));
  report.fluxes = fluxes(result.solution, panels, run_in_parallel);
  if (problem.exact_density) {
    const DensityError error =
        density_error(result.solution, panels, problem.exact_density, run_in_parallel);
    report.error = error.arc_length;
    report.error_parametric = error.parametric;
  }
  report.seconds.total = watch.seconds();
  return result;
}

}  // namespace qibem
