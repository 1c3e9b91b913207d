#include "core/adaptivity/refinement_loop.hpp"

#include <fmt/format.h>

#include "core/adaptivity/refine.hpp"
#include "core/base/breakdown.hpp"
#include "core/base/bytes.hpp"
#include "core/base/stopwatch.hpp"

namespace qibem {
namespace {

constexpr int most_refinements = 60;
/// Refinement stops here, or at 8 times the first mesh if that is more.
constexpr Index most_unknowns = 2000000;

struct Attempt {
  MeshSolution solution;
  std::optional<Estimate> estimate;
};

void require_estimable(const Numerics& numerics) {
  if (numerics.symmetric() || !numerics.mesh.target()) return;
  throw InputError(fmt::format(
      "{}: qi1 and qi2 need a uniform mesh, but {}; set mesh.elements or mesh.level{}, or use "
      "quadrature.scheme = \"auto\"",
      numerics.cite("quadrature.scheme"),
      numerics.mesh.accuracy ? "mesh.accuracy refines it adaptively" : "by default it is adaptive",
      numerics.mesh.accuracy ? " instead" : ""));
}

std::string worst_place(const Boundary& boundary, const Space& space, const Estimate& estimate) {
  Index element = std::ranges::max_element(estimate.indicators, {}, &Indicator::size) -
                  estimate.indicators.begin();
  Index curve = 0;
  while (element >= space.on(curve).elements()) element -= space.on(curve++).elements();
  return describe_element(boundary, space, curve, element);
}

struct RefinementLoop {
  const Model& model;
  const Numerics& numerics;
  const Estimator& estimator;
  const Resources& resources;
  Report& report;

  [[nodiscard]] Attempt attempt(const Space& space) const {
    const bool adaptive = numerics.mesh.target().has_value();
    MeshSolution solution = solve_on_mesh(model, numerics, space, resources, report.seconds);
    const Stopwatch watch;
    if (adaptive) {
      resources.progress(
          fmt::format("estimating the error of {} unknowns", solution.unknowns->size()),
          std::nullopt);
    }
    std::optional<Estimate> estimate = estimator(solution, adaptive);
    report.seconds.estimate += watch.seconds();
    return {std::move(solution), std::move(estimate)};
  }

  /// Why the next mesh cannot be solved; empty if it can.
  [[nodiscard]] std::string obstacle(const std::optional<Space>& next, Index first_size) const {
    if (!next) return "rounding or the shortest elements allowed set the limit";
    const SystemSize size = system_size(model, *next);
    if (size.unknowns > static_cast<double>(std::max(most_unknowns, 8 * first_size))) {
      return fmt::format(
          "the next mesh would have {:.0f} unknowns; a higher mesh.degree needs fewer",
          size.unknowns);
    }
    if (const auto bytes = resources.solvers->excess(numerics, size)) {
      return fmt::format("the next mesh would need {} of memory; a higher mesh.degree needs less",
                         format_bytes(*bytes));
    }
    return "";
  }

  /// Replaces `best` by better solutions until the goal or a limit is reached.
  void refine_to(double goal, Attempt& best) const {
    const Index first_size = best.solution.unknowns->size();
    Space space = best.solution.space();
    Estimate estimate = best.estimate.value();
    std::string limit = "the matrices of finer meshes are singular to rounding, as at a cusp";
    double aim = goal;
    int steps = 0;
    for (int stalls = 0; estimate.value > aim; ++steps) {
      // Far above rounding, an estimate may well rise while the mesh finds a narrow feature.
      std::optional<Space> next;
      if (stalls < 2 && steps < most_refinements) next = refine(space, estimate, aim);
      if (std::string found = obstacle(next, first_size); !found.empty()) {
        limit = std::move(found);
        break;
      }
      try {
        Attempt latest = attempt(next.value());
        space = std::move(next.value());
        estimate = latest.estimate.value();
        const double gain = best.estimate.value().value / estimate.value;
        stalls = gain < 1.2 && estimate.value < 1e4 * estimate.floor ? stalls + 1 : 0;
        if (gain > 1) best = std::move(latest);
      } catch (const Breakdown&) {
        aim *= 10;  // which grades the corners less
      }
    }
    report.accuracy = goal;
    report.refinements = steps;
    const Estimate& reached = best.estimate.value();
    if (reached.value <= goal) return;
    const Space& last = best.solution.space();
    report.shortfall = fmt::format(
        "{} = {:g} was not reached: the best estimate is {:.2g}, with {} unknowns, and {}. {}. "
        "That result is kept; ask for less accuracy",
        numerics.cite("mesh.accuracy"), goal, reached.value, best.solution.unknowns->size(), limit,
        2 * reached.floor > reached.value
            ? "Most of it is rounding, as in a very narrow gap"
            : "The error is largest near " + worst_place(model.boundary, last, reached));
  }
};

}  // namespace

MeshSolution solve_and_refine(const Model& model, const Numerics& numerics,
                              const Estimator& estimator, const Resources& resources,
                              Report& report) {
  require_estimable(numerics);
  const RefinementLoop loop{model, numerics, estimator, resources, report};
  Attempt best = loop.attempt(plan_mesh(numerics, model.boundary).build());
  if (const std::optional<double> goal = numerics.mesh.target()) loop.refine_to(*goal, best);
  if (best.estimate) report.estimate = best.estimate->value;
  const Stopwatch watch;
  best.solution.verify(report);
  best.solution.verify = nullptr;
  report.seconds.substitute += watch.seconds();
  describe(numerics, best.solution.space(), best.solution.unknowns->size(), *resources.solvers,
           report);
  return std::move(best.solution);
}

}  // namespace qibem
