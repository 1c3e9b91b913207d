#include "core/base/stopwatch.hpp"
#include "core/spline/mesh_plan.hpp"
#include "parallel/compressed/compressed_matrix.hpp"
#include "parallel/runtime/threads.hpp"
#include "parallel/solve/model.hpp"
#include "parallel/solve/sizing.hpp"

namespace qibem {
namespace {

/// The result without coefficients, and its discretisation.
std::pair<Result, std::shared_ptr<const Discretisation>> first_system(const Problem& problem,
                                                                      Boundary boundary,
                                                                      const Resources& resources) {
  Result result;
  Seconds& seconds = result.report.seconds;
  Model model = dirichlet_model(problem, std::move(boundary), resources.progress, seconds);
  Stopwatch watch;
  resources.progress("making tables", std::nullopt);
  Space space = MeshPlan(problem, model.boundary).build();
  auto discretisation = discretise(problem, model.boundary, model.smoothness, space, 1);
  seconds.tables += watch.lap();
  const Matrix rhs = right_hand_sides(model.loads, space, *discretisation, 0);
  result.rhs.assign(rhs.column(0).begin(), rhs.column(0).end());
  seconds.rhs += watch.lap();
  describe(problem, space, resources, result.report);
  result.solution = {std::move(model.boundary),    std::move(space),           {}, 0,
                     std::move(model.data.smooth), std::move(model.data.jumps)};
  return {std::move(result), std::move(discretisation)};
}

/// Assembly is dense unless the problem asks otherwise.
Problem dense_by_default(Problem problem) {
  if (problem.method == Method::automatic) problem.method = Method::dense;
  return problem;
}

}  // namespace

Operator operator_on(const Problem& problem, const Boundary& boundary, const Space& space) {
  return {discretise(problem, boundary, Smoothness(boundary, run_in_parallel), space, 1),
          run_in_parallel};
}

System prepare_system(const Problem& problem, const Resources& resources) {
  const Stopwatch total;
  Boundary boundary = make_boundary(problem.outlines, problem.domain, problem.join_tolerance);
  Forecast needs = forecast(dense_by_default(problem), boundary, resources.dense);
  needs.memory_bytes = operator_bytes(problem, needs.dofs, needs.elements);
  require_memory(problem, needs, resources.dense);
  auto [result, discretisation] = first_system(problem, std::move(boundary), resources);
  const Stopwatch watch;
  System system{std::move(result), Operator(discretisation, run_in_parallel)};
  system.result.report.seconds.tables += watch.seconds();
  system.result.report.seconds.total = total.seconds();
  return system;
}

Report assemble_in_memory(const Problem& problem, const Resources& resources) {
  const Stopwatch total;
  Boundary boundary = make_boundary(problem.outlines, problem.domain, problem.join_tolerance);
  const Forecast needs = forecast(dense_by_default(problem), boundary, resources.dense);
  require_memory(problem, needs, resources.dense);
  warn_of_slowdowns(needs, false, resources);
  auto [result, discretisation] = first_system(problem, std::move(boundary), resources);
  Report& report = result.report;
  report.solver = needs.solver;
  Stopwatch watch;
  if (needs.solver == Method::compressed) {
    const CompressedMatrix matrix(*discretisation);
    report.seconds.matrix = watch.seconds();
  } else {
    const Operator matrix(discretisation, run_in_parallel);
    report.seconds.tables += watch.lap();
    const auto stored = resources.dense.assemble(matrix, resources.progress);
    report.seconds.matrix = watch.seconds();
  }
  report.seconds.total = total.seconds();
  return report;
}

}  // namespace qibem
