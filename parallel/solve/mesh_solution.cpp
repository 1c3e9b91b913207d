#include "parallel/solve/mesh_solution.hpp"

#include <fmt/format.h>

#include "core/adaptivity/refine.hpp"
#include "core/base/errors.hpp"
#include "core/base/stopwatch.hpp"
#include "core/spline/mesh_plan.hpp"
#include "parallel/runtime/memory.hpp"
#include "parallel/runtime/threads.hpp"
#include "parallel/solve/linear_system.hpp"
#include "parallel/solve/sizing.hpp"

namespace qibem {
namespace {

constexpr int most_refinements = 60;
/// Refinement stops here, or at 8 times the first mesh if that is more.
constexpr Index most_unknowns = 2000000;

Forecast forecast_for(const Model& model, const Space& space, const Resources& resources) {
  const auto unknowns = static_cast<double>(space.size());
  return size_up(model.problem, unknowns, unknowns, static_cast<double>(model.loads.levels.cols()),
                 resources.dense);
}

void require_estimable(const Problem& problem) {
  if (problem.quadrature.scheme == Scheme::automatic || !problem.mesh.target()) return;
  throw InputError(fmt::format(
      "{}: qi1 and qi2 need a uniform mesh, but {}; set mesh.elements or mesh.level{}, or use "
      "quadrature.scheme = \"auto\"",
      problem.cite("quadrature.scheme"),
      problem.mesh.accuracy ? "mesh.accuracy refines it adaptively" : "by default it is adaptive",
      problem.mesh.accuracy ? " instead" : ""));
}

/// Why the next mesh cannot be solved; empty if it can.
std::string obstacle(const Model& model, const std::optional<Space>& next, Index first_size,
                     const Resources& resources) {
  if (!next) return "rounding or the shortest elements allowed set the limit";
  if (next->size() > std::max(most_unknowns, 8 * first_size)) {
    return fmt::format("the next mesh would have {} unknowns; a higher mesh.degree needs fewer",
                       next->size());
  }
  const Forecast needs = forecast_for(model, *next, resources);
  require_use_for_ranks(needs, resources.dense);
  if (needs.memory_bytes > resources.dense.available_bytes()) {
    return fmt::format("the next mesh would need {} of memory; a higher mesh.degree needs less",
                       format_bytes(needs.memory_bytes));
  }
  return "";
}

/// Replaces `best` by better solutions until the goal or a limit is reached.
void refine_to(double goal, const Model& model, const Resources& resources,
               const std::function<MeshSolution(Space)>& solve_on, MeshSolution& best,
               Report& report) {
  const Index first_size = best.space.size();
  Space space = best.space;
  Estimate estimate = best.estimate.value();
  std::string limit = "the matrices of finer meshes are singular to rounding, as at a cusp";
  double aim = goal;
  int steps = 0;
  for (int stalls = 0; estimate.value > aim; ++steps) {
    // Far above rounding, an estimate may well rise while the mesh finds a narrow feature.
    std::optional<Space> next;
    if (stalls < 2 && steps < most_refinements) next = refine(space, estimate, aim);
    if (std::string found = obstacle(model, next, first_size, resources); !found.empty()) {
      limit = std::move(found);
      break;
    }
    try {
      MeshSolution solution = solve_on(std::move(next.value()));
      space = solution.space;
      estimate = solution.estimate.value();
      const double gain = best.estimate.value().value / estimate.value;
      stalls = gain < 1.2 && estimate.value < 1e4 * estimate.floor ? stalls + 1 : 0;
      if (gain > 1) best = std::move(solution);
    } catch (const Breakdown&) {
      aim *= 10;  // which grades the corners less
    }
  }
  report.accuracy = goal;
  report.estimate = best.estimate.value().value;
  report.refinements = steps;
  if (*report.estimate <= goal) return;
  report.shortfall = fmt::format(
      "{} = {:g} was not reached: the best estimate is {:.2g}, with {} unknowns, and {}. That "
      "result is kept; ask for less accuracy",
      model.problem.cite("mesh.accuracy"), goal, *report.estimate, best.space.size(), limit);
}

}  // namespace

MeshSolution solve_on_mesh(const Model& model, Space space, const Resources& resources,
                           Seconds& seconds) {
  const Forecast needs = forecast_for(model, space, resources);
  warn_of_slowdowns(needs, true, resources);
  Stopwatch watch;
  resources.progress("making tables", std::nullopt);
  MeshSolution solution;
  solution.discretisation =
      discretise(model.problem, model.boundary, model.smoothness, space, model.unit());
  seconds.tables += watch.lap();
  const std::span<const double> masses = solution.discretisation->masses();
  solution.rhs = right_hand_sides(model.loads, space, *solution.discretisation, 1);
  const Index last = solution.rhs.cols() - 1;
  std::ranges::copy(masses, solution.rhs.column(last).begin());
  solution.space = std::move(space);
  seconds.rhs += watch.lap();

  LinearSolution linear =
      solve_linear_system(solution.discretisation, solution.rhs, needs.solver, resources, seconds);
  solution.verify = std::move(linear.verify);
  Matrix& x = solution.coefficients = std::move(linear.x);
  const double charge = dot(masses, x.column(last));  // of the density with the potential 1
  for (Index j = 0; j < last; ++j) {
    const double c = dot(masses, x.column(j)) / charge;
    for (Index i = 0; i < x.rows(); ++i) x(i, j) -= c * x(i, last);
    solution.constants.push_back(c);
  }
  for (double& value : x.column(last)) value /= charge;
  solution.constants.push_back(-1 / charge);
  return solution;
}

Residuals residuals_of(const Model& model, const MeshSolution& solution, Range columns) {
  Loads loads{Matrix(model.loads.levels.rows(), columns.size()), {}};
  const Range loaded = overlap(columns, {0, model.loads.levels.cols()});
  if (!loaded.empty()) {
    copy(model.loads.levels.view().column_block(loaded), loads.levels);
    loads.varying = model.loads.varying;
  }
  return sample_residuals(dynamic_cast<const Galerkin&>(*solution.discretisation), loads,
                          solution.coefficients.view().column_block(columns),
                          std::span(solution.constants).subspan(columns.begin), run_in_parallel);
}

MeshSolution solve_and_refine(const Model& model, const Resources& resources,
                              const std::function<void(MeshSolution&, bool estimate)>& finish,
                              Report& report) {
  require_estimable(model.problem);
  const std::optional<double> goal = model.problem.mesh.target();
  const auto solve_on = [&](Space space) {
    MeshSolution solution = solve_on_mesh(model, std::move(space), resources, report.seconds);
    const Stopwatch watch;
    if (goal)
      resources.progress(fmt::format("estimating the error of {} unknowns", solution.space.size()),
                         std::nullopt);
    finish(solution, goal.has_value());
    report.seconds.estimate += watch.seconds();
    return solution;
  };

  MeshSolution best = solve_on(MeshPlan(model.problem, model.boundary).build());
  if (goal) refine_to(*goal, model, resources, solve_on, best, report);
  const Stopwatch watch;
  best.verify(report);
  best.verify = nullptr;
  report.seconds.substitute += watch.seconds();
  describe(model.problem, best.space, resources, report);
  return best;
}

}  // namespace qibem
