#include "core/equation/mesh_solution.hpp"

#include <fmt/format.h>

#include "core/base/breakdown.hpp"
#include "core/base/stopwatch.hpp"
#include "core/mesh/segment_map.hpp"

namespace qibem {
namespace {

/// Calls the action, and puts the place in front of the message of a Breakdown.
template <class Action>
auto locating(const Boundary& boundary, const Space& space, const Action& action) {
  try {
    return action();
  } catch (const Breakdown& failure) {
    const std::optional<Index> unknown = failure.unknown();
    if (!unknown) throw;
    const Index c = space.curve_of(*unknown);
    const Index spline = *unknown - space.unknowns(c).begin;
    const Index element =
        floor_mod(space.on(c).support({spline, spline + 1}).begin, space.on(c).elements());
    throw Breakdown(
        fmt::format("near {}, {}", describe_element(boundary, space, c, element), failure.what()));
  }
}

/// The c that meets the constraint. Without it the density would have the total `flux`, and each
/// unit of c takes `charge` from that.
double constant_for(Constraint constraint, double flux, double charge, double unit) {
  if (constraint.kind == Constraint::Kind::total_flux) return (flux - constraint.flux) / charge;
  // A change of unit adds the flux times this to V, which c must take away again.
  const double shift = std::log(unit) / (2 * pi);
  return shift * flux / (shift * charge - 1);
}

}  // namespace

SystemSize system_size(const Model& model, const Space& space) {
  const auto unknowns = static_cast<double>(space.size());
  const auto loads =
      std::ranges::count_if(model.cases, [](const LoadCase& c) { return !c.load.empty(); });
  return {unknowns, unknowns, static_cast<double>(loads)};
}

MeshSolution solve_on_mesh(const Model& model, const Numerics& numerics, const Space& space,
                           const Resources& resources, Seconds& seconds) {
  Stopwatch watch;
  resources.progress("making tables", std::nullopt);
  Discrete discrete =
      discretise(numerics, model.boundary, model.smoothness, space, model.unit(), resources);
  if (!discrete.panels) {
    discrete.panels = std::make_shared<const PanelledSpace>(model.boundary, model.smoothness, space,
                                                            resources.executor);
  }
  seconds.tables += watch.lap();

  // The solver gets the loads that are not empty, and the masses: the load of a unit potential.
  const Index cases = std::ssize(model.cases);
  const SystemSize size = system_size(model, space);
  const std::span<const double> masses = discrete.scheme->masses();
  MeshSolution solution{discrete.panels, Matrix(space.size(), cases), {}, {}, 0, {}};
  Matrix b(space.size(), static_cast<Index>(size.loads) + 1);
  std::vector<std::optional<Index>> column_of(cases);
  Index columns = 0;
  for (Index j = 0; j < cases; ++j) {
    const Load& load = model.cases[j].load;
    if (load.empty()) continue;
    integrate_load(load, space, *discrete.scheme, resources.executor, solution.rhs.column(j));
    std::ranges::copy(solution.rhs.column(j), b.column(columns).begin());
    column_of[j] = columns++;
  }
  std::ranges::copy(masses, b.column(columns).begin());
  seconds.rhs += watch.lap();

  LinearSolution linear = locating(model.boundary, space, [&] {
    return resources.solvers->solve(numerics, size, discrete.scheme, std::move(b), resources,
                                    seconds);
  });
  solution.verify = [&model, on = solution.on, verify = std::move(linear.verify)](Report& report) {
    locating(model.boundary, on->space, [&] { verify(report); });
  };
  const std::span<const double> unit_potential = linear.x.column(columns);
  const double charge = dot(masses, unit_potential);
  solution.log_capacity = std::log(model.unit()) - 2 * pi / charge;
  solution.coefficients = Matrix(space.size(), cases);
  for (Index j = 0; j < cases; ++j) {
    const std::span<double> x = solution.coefficients.column(j);
    if (const std::optional<Index> column = column_of[j]) {
      std::ranges::copy(linear.x.column(*column), x.begin());
    }
    const double c = constant_for(model.cases[j].constraint, dot(masses, x), charge, model.unit());
    for (Index i = 0; i < space.size(); ++i) x[i] -= c * unit_potential[i];
    solution.constants.push_back(c);
  }
  return solution;
}

std::string describe_element(const Boundary& boundary, const Space& space, Index curve,
                             Index element) {
  const std::vector<Extended>& breaks = space.on(curve).mesh().breaks;
  const Extended t = midpoint(breaks[element], breaks[element + 1]);
  const Segment& segment = boundary.curves[curve].segments[segment_at(boundary.curves[curve], t)];
  const std::string& place = boundary.places[segment.outline];
  return fmt::format(R"({} on "{}"{})",
                     describe_point(point_at(boundary.curves[curve], t), boundary.box.diameter()),
                     boundary.conductors[segment.conductor],
                     place.empty() ? "" : " (" + place + ")");
}

}  // namespace qibem
