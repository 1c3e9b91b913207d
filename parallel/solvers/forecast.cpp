#include "parallel/solvers/forecast.hpp"

#include "core/adaptivity/expected_meshes.hpp"
#include "core/base/errors.hpp"
#include "core/equation/conditions.hpp"
#include "core/equation/domain.hpp"
#include "core/equation/model.hpp"
#include "core/geometry/box_tree.hpp"
#include "parallel/runtime/threads.hpp"
#include "parallel/solvers/solvers.hpp"

namespace qibem {
namespace {

/// A larger system is counted on a coarser mesh, and the counts are scaled.
constexpr double most_counted = 3e5;

/// The pairs of a panel and another within its reach, from a sample of them.
double close_pairs(const Panels& panels) {
  std::vector<Box> reaches(panels.size());
  for (Index p = 0; p < panels.size(); ++p) {
    const Disc disc = panels.disc(p);
    for (const double sign : {-1, 1})
      reaches[p].add(disc.centre + sign * (disc.radius + disc.reach) * Point(1, 1));
  }
  const BoxTree tree(reaches);
  const Index samples = std::min<Index>(panels.size(), 2000);
  double count = 0;
  for (Index k = 0; k < samples; ++k) {
    // Steps of the golden ratio keep out of step with the curves.
    const double share = std::fmod(static_cast<double>(k) * std::numbers::phi, 1);
    const Point z =
        panels.disc(static_cast<Index>(share * static_cast<double>(panels.size()))).centre;
    tree.search([&](const BoxTree::Node& node) { return distance(node.box, z) == 0; },
                [&](Index p) {
                  const Disc disc = panels.disc(p);
                  count += length(disc.centre - z) < disc.radius + disc.reach ? 1 : 0;
                });
  }
  return count * static_cast<double>(panels.size()) / static_cast<double>(samples);
}

SystemCounts count_on(const Model& model, const Space& space, double loads) {
  const Discrete discrete = discretise({}, model, space, model.unit(), parallel_resources());
  const Panels& panels = discrete.panels->panels;
  return {{static_cast<double>(discrete.scheme->size()), static_cast<double>(space.size()), loads,
           model.coupling->zones.plain()},
          take_census(*discrete.scheme, best_layout(*discrete.scheme)),
          static_cast<double>(panels.size()),
          close_pairs(panels),
          static_cast<double>(panels.nodes())};
}

SystemCounts scaled_to(SystemSize size, const SystemCounts& counts) {
  const double factor = size.unknowns / counts.size.unknowns;
  return {size, counts.census.times(factor), factor * counts.panels, factor * counts.close_pairs,
          counts.nodes};
}

/// The finest of the problem's meshes that is small enough to count, or else the coarsest.
MeshPlan countable_plan(Numerics numerics, const Boundary& boundary) {
  MeshSettings& mesh = numerics.mesh;
  for (;;) {
    MeshPlan plan = plan_mesh(numerics, boundary);
    if (plan.unknowns() <= most_counted) return plan;
    if (mesh.level.value_or(0) > 0) {
      --*mesh.level;
    } else if (mesh.elements.value_or(1) > 1) {
      *mesh.elements /= 2;
    } else {
      return plan;
    }
  }
}

}  // namespace

std::vector<SystemCounts> expected_systems(const Problem& problem, const Boundary& boundary,
                                           Purpose purpose) {
  std::optional<Index> conductors;
  if (purpose == Purpose::capacitance || purpose == Purpose::capacitance_and_field)
    conductors = std::ssize(driven_conductors(boundary));
  const SystemSize first = first_size(problem, boundary, conductors.value_or(1));
  const MeshPlan plan = countable_plan(problem, boundary);
  if (!problem.symmetric() || plan.unknowns() > 10 * most_counted) return {least_counts(first)};

  std::shared_ptr<const Coupling> coupling;
  try {
    coupling = couple(problem, boundary, conductors ? AtInfinity::bounded : problem.at_infinity);
  } catch (const InputError&) {
    return {least_counts(first)};  // the run itself will say what is wrong
  }
  const Model model{boundary, Smoothness(boundary, run_in_parallel), coupling, {}};
  std::vector<Space> spaces{plan.build()};
  const std::optional<double> accuracy = problem.mesh.target();
  if (accuracy && purpose != Purpose::assemble && plan.unknowns() == first.unknowns) {
    spaces = expected_spaces(boundary, std::move(spaces.front()),
                             {*accuracy, conductors, purpose != Purpose::capacitance},
                             static_cast<Index>(most_counted), run_in_parallel);
  }
  std::vector<SystemCounts> systems{scaled_to(first, count_on(model, spaces.front(), first.loads))};
  for (const Space& space : std::span(spaces).subspan(1)) {
    const double growth =
        static_cast<double>(space.size()) / static_cast<double>(spaces.front().size());
    systems.push_back(growth * first.unknowns < 10 * most_counted
                          ? count_on(model, space, first.loads)
                          : scaled_to({growth * first.unknowns, growth * first.elements,
                                       first.loads, first.plain},
                                      systems.back()));
  }
  if (conductors || (purpose == Purpose::solve && accuracy)) {
    for (SystemCounts& system : systems) system.estimated = true;
  }
  return systems;
}

}  // namespace qibem
