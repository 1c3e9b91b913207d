#include "core/analysis/solve.hpp"

#include <fmt/format.h>

#include <numeric>

#include "core/adaptivity/refinement_loop.hpp"
#include "core/base/errors.hpp"
#include "core/base/stopwatch.hpp"
#include "core/equation/fluxes.hpp"
#include "core/equation/integrals.hpp"
#include "core/equation/outcome.hpp"
#include "core/equation/right_hand_side.hpp"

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

/// The range of the potential that an error is relative to, and its greatest magnitude.
std::pair<double, double> potential_extent(const DataModel& given, const MeshSolution& solution) {
  double least = infinity;
  double greatest = -infinity;
  if (!given.model.coupling->zones.plain()) {
    const Traces traces = solution.traces(data_case);
    const Space& space = solution.on->potential.space;
    for (Index c = 0; c < space.curves(); ++c) {
      const bool cut = given.model.coupling->zones.within(c) &&
                       is_wall(given.model.boundary.curves[c].condition);
      const Matrix& values = cut ? traces.means : traces.potentials[front];
      const Range own = (cut ? solution.space() : space).unknowns(c);
      for (Index i = own.begin; i < own.end; ++i) {
        const double jump =
            cut ? std::abs(traces.potentials[front](space.unknowns(c).begin + i - own.begin, 0))
                : 0;
        least = std::min(least, values(i, 0) - jump);
        greatest = std::max(greatest, values(i, 0) + jump);
      }
    }
  }
  return {std::max(given.data.range, greatest - least),
          std::max({given.data.largest, -least, greatest})};
}

Estimate estimate_potential(const DataModel& given, const MeshSolution& solution, bool logarithmic,
                            const Executor& executor) {
  const DirichletData& data = given.data;
  const auto [range, largest] = potential_extent(given, solution);
  double scale = std::min(largest, std::max(range, 1e-3 * largest));
  // The error in the total flux, which grows as the capacity nears 1, shows at every point.
  if (logarithmic) scale = largest / (1 + 1 / std::abs(solution.log_capacity));
  if (logarithmic && !given.model.coupling->zones.plain()) {
    // A source raises a potential around it, even if the unit of length makes that 0 on the
    // boundary.
    double total = 0;
    for (const Flux& flux : fluxes(given.model, solution, {}, executor))
      total += flux.value.value_or(0);
    scale =
        std::max(scale, std::abs(total) / (2 * pi * given.model.coupling->zones.coefficient(0)) /
                            (1 + 1 / std::abs(solution.log_capacity)));
  }
  const double rounding = given.model.coupling->zones.plain() ? 1e-15 : 3e-14;
  return potential_estimate(given.model.boundary, solution.space(), data.jumps,
                            sample_residuals(given.model, solution, data_case, executor),
                            scale > 0 ? scale : 1, data.noise + rounding * largest);
}

/// The shares are absent unless the energy is `bounded` and above rounding.
std::vector<RegionShare> region_shares(const DataModel& given, const MeshSolution& solution,
                                       bool bounded) {
  const Model& model = given.model;
  const Zones& zones = model.coupling->zones;
  if (model.boundary.media.size() == 1) return {};
  std::vector<double> energies(model.boundary.media.size());
  const auto [range, largest] = potential_extent(given, solution);
  if (bounded && range > 1e-12 * largest) {
    if (zones.plain()) {
      energies[zones.medium(0)] = 1;
    } else {
      std::ranges::transform(media_energies(model, solution, 1), energies.begin(),
                             [](const Matrix& energy) { return std::max(0.0, energy(0, 0)); });
    }
  }
  const double total = std::accumulate(energies.begin(), energies.end(), 0.0);
  std::vector<RegionShare> shares;
  for (std::size_t k = 1; k < energies.size(); ++k) {
    shares.push_back({model.boundary.media[k].name});
    if (total > 0) shares.back().energy_share = energies[k] / total;
  }
  return shares;
}

}  // namespace

Result solve(const Problem& problem, const Resources& resources) {
  const Stopwatch watch;
  Boundary boundary = problem_boundary(problem, resources);
  const MeshPlan plan = plan_mesh(problem, boundary);
  resources.solvers->require_room(problem,
                                  {plan.unknowns(), plan.elements(), 1, is_plain(boundary)});
  Result result;
  Report& report = result.report;
  DataModel given = data_model(problem, std::move(boundary), resources, report.seconds);
  Model& model = given.model;
  if (const Load& load = model.cases[data_case.begin].load;
      load.varying.empty() && load.flux.empty() && given.data.jumps.empty() &&
      std::ranges::all_of(load.charges, [](double charge) { return charge == 0; })) {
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
  MeshSolution best = solve_and_refine(model, problem, estimator, resources, report);
  centre_potential(model, data_case.begin, best);

  const Point field = problem.applied_field.value_or(Point());
  report.conductive = problem.is_conductive();
  report.fluxes = fluxes(model, best, given.data.jumps, resources.executor);
  for (const Curve& curve : model.boundary.curves) {
    if (curve.condition != Condition::floating) continue;
    const Segment& segment = curve.segments.front();
    report.fluxes[segment.conductor].value = problem.data[segment.outline].value({});  // to the bit
  }
  report.regions =
      region_shares(given, best, !logarithmic && field == Point() && given.data.jumps.empty());
  const std::span<const double> rhs = best.rhs.column(data_case.begin);
  result.rhs.assign(rhs.begin(), rhs.end());
  result.solution = solution_of(model, best, data_case.begin, std::move(given.data.smooth));
  result.solution.jumps = std::move(given.data.jumps);
  result.solution.applied_field = field;
  if (logarithmic) result.solution.constant = 0;
  if (unbounded && !logarithmic) report.constant = result.solution.constant;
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
  auto [model, data] = data_model(problem, std::move(boundary), resources, seconds);
  Stopwatch watch;
  resources.progress("making tables", std::nullopt);
  Space space = plan_mesh(problem, model.boundary).build();
  const Discrete discrete = discretise(problem, model, space, stored_unit(model), resources);
  seconds.tables += watch.lap();
  const Matrix rhs = right_hand_sides(model, space, discrete, resources.executor);
  result.rhs.assign(rhs.column(0).begin(), rhs.column(0).end());
  seconds.rhs += watch.lap();
  describe(problem, space, rhs.rows(), *resources.solvers, result.report);
  result.report.conductive = problem.is_conductive();
  result.solution = {std::move(model.boundary),
                     std::move(space),
                     {},
                     0,
                     std::move(data.smooth),
                     std::move(data.jumps),
                     problem.applied_field.value_or(Point())};
  return {std::move(result), discrete.scheme, discrete.unknowns};
}

}  // namespace qibem
