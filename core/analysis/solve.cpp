#include "core/analysis/solve.hpp"

#include <fmt/format.h>

#include "core/adaptivity/refinement_loop.hpp"
#include "core/base/errors.hpp"
#include "core/base/stopwatch.hpp"
#include "core/equation/integrals.hpp"

namespace qibem {
namespace {

/// The cases of a solve. The second is there only if the potential grows like the logarithm.
constexpr Range data_case{0, 1};
constexpr Range capacity_case{1, 2};

/// At logarithmic capacity 1 the paper's exterior problem is singular. A mesh moves the capacity
/// by its own error, so a capacity that is 1 within that error is refused too.
void refuse_unit_capacity(const Model& model, const Numerics& numerics,
                          const MeshSolution& solution, const Executor& executor) {
  const double distance = std::abs(solution.log_capacity);
  double error = 1e-9;
  if (distance < 0.2 && !numerics.mesh.target() && numerics.symmetric()) {
    error += 2 * energy_estimate(model.boundary, solution.space(),
                                 sample_residuals(model, solution, capacity_case, executor),
                                 std::array{2 * pi})
                     .value;
  }
  if (distance > error) return;
  throw InputError(fmt::format(
      "{} = \"logarithmic\" has no unique solution when the logarithmic capacity is 1, and here it "
      "is {:.10g}, to within {:.1g}; change the unit of length, refine the mesh, or use "
      "\"bounded\"",
      numerics.cite("problem.at_infinity"), std::exp(solution.log_capacity), error));
}

Estimate estimate_potential(const DirichletModel& given, const MeshSolution& solution,
                            bool logarithmic, const Executor& executor) {
  const DirichletData& data = given.data;
  double scale = std::min(data.largest, std::max(data.range, 1e-3 * data.largest));
  // The error in the total flux, which grows as the capacity nears 1, shows at every point.
  if (logarithmic) scale = data.largest / (1 + 1 / std::abs(solution.log_capacity));
  return potential_estimate(given.model.boundary, solution.space(), data.jumps,
                            sample_residuals(given.model, solution, data_case, executor),
                            scale > 0 ? scale : 1, data.noise + 1e-15 * data.largest);
}

}  // namespace

Result solve(const Problem& problem, const Resources& resources) {
  const Stopwatch watch;
  Boundary boundary =
      make_boundary(problem.outlines, problem.domain, problem.join_tolerance, resources);
  const MeshPlan plan = plan_mesh(problem, boundary);
  resources.solvers->require_room(problem, {plan.unknowns(), plan.elements()});
  Result result;
  Report& report = result.report;
  DirichletModel given = dirichlet_model(problem.dirichlet, problem.mesh.target(),
                                         std::move(boundary), resources, report.seconds);
  Model& model = given.model;
  if (model.cases[data_case.begin].load.varying.empty() && given.data.jumps.empty()) {
    warn_of_seclusion(problem, model.boundary, resources.warn);
  }
  const bool unbounded = problem.domain != Domain::interior;
  const bool logarithmic = unbounded && problem.at_infinity == AtInfinity::logarithmic;
  if (logarithmic) {
    model.cases[data_case.begin].constraint = {Constraint::Kind::no_constant};
    model.cases.push_back(equilibrium_case());
  }

  const auto estimator = [&](const MeshSolution& found, bool adaptive) -> std::optional<Estimate> {
    if (logarithmic) refuse_unit_capacity(model, problem, found, resources.executor);
    if (!adaptive) return std::nullopt;
    return estimate_potential(given, found, logarithmic, resources.executor);
  };
  const MeshSolution best = solve_and_refine(model, problem, estimator, resources, report);

  const std::span<const double> coefficients = best.coefficients.column(data_case.begin);
  const std::span<const double> rhs = best.rhs.column(data_case.begin);
  result.rhs.assign(rhs.begin(), rhs.end());
  result.solution = {std::move(model.boundary),
                     best.space(),
                     {coefficients.begin(), coefficients.end()},
                     logarithmic ? 0 : best.constants[data_case.begin],
                     std::move(given.data.smooth),
                     std::move(given.data.jumps)};
  if (unbounded && !logarithmic) report.constant = result.solution.constant;
  report.fluxes = fluxes(result.solution, *best.on, resources.executor);
  if (problem.exact_density) {
    const DensityError error =
        density_error(result.solution, *best.on, problem.exact_density, resources.executor);
    report.error = error.arc_length;
    report.error_parametric = error.parametric;
  }
  report.seconds.total = watch.seconds();
  return result;
}

FirstSystem first_system(const Problem& problem, Boundary boundary, const Resources& resources) {
  Result result;
  Seconds& seconds = result.report.seconds;
  auto [model, data] = dirichlet_model(problem.dirichlet, problem.mesh.target(),
                                       std::move(boundary), resources, seconds);
  Stopwatch watch;
  resources.progress("making tables", std::nullopt);
  Space space = plan_mesh(problem, model.boundary).build();
  auto scheme = discretise(problem, model.boundary, model.smoothness, space, 1, resources).scheme;
  seconds.tables += watch.lap();
  result.rhs.resize(space.size());
  integrate_load(model.cases[data_case.begin].load, space, *scheme, resources.executor, result.rhs);
  seconds.rhs += watch.lap();
  describe(problem, space, *resources.solvers, result.report);
  result.solution = {std::move(model.boundary), std::move(space),     {}, 0,
                     std::move(data.smooth),    std::move(data.jumps)};
  return {std::move(result), std::move(scheme)};
}

}  // namespace qibem
