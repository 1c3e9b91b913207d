#include "parallel/solve/model.hpp"

#include "core/base/stopwatch.hpp"
#include "core/operator/qi_scheme.hpp"
#include "parallel/runtime/threads.hpp"

namespace qibem {

Model dirichlet_model(const Problem& problem, Boundary boundary, const Progress& progress,
                      Seconds& seconds) {
  const Stopwatch watch;
  progress("resolving the data", std::nullopt);
  DirichletData data = resolve_dirichlet_data(problem, boundary);
  Smoothness smoothness(boundary, run_in_parallel);
  const double scale = std::max(data.range, 1e-2 * data.largest);
  const double tolerance = std::max(1e-13, 1e-3 * problem.mesh.target().value_or(0));
  Loads loads = data_load(boundary, smoothness, data.smooth, scale, tolerance, run_in_parallel);
  seconds.rhs += watch.seconds();
  return {problem, std::move(boundary), std::move(smoothness), std::move(data), std::move(loads)};
}

std::shared_ptr<const Discretisation> discretise(const Problem& problem, const Boundary& boundary,
                                                 const Smoothness& smoothness, const Space& space,
                                                 double unit) {
  if (problem.quadrature.scheme == Scheme::automatic) {
    return std::make_shared<Galerkin>(boundary, smoothness, space, unit, run_in_parallel);
  }
  const QiSettings settings = qi_settings(problem);
  check_qi_meshes(problem, boundary, space);
  return qi_scheme(boundary, smoothness, space, settings, unit, run_blas_tasks);
}

Matrix right_hand_sides(const Loads& loads, const Space& space,
                        const Discretisation& discretisation, Index extra) {
  Matrix b(space.size(), loads.levels.cols() + extra);
  if (!loads.varying.empty()) {
    std::ranges::copy(discretisation.integrate(loads.varying, run_in_parallel),
                      b.column(0).begin());
  }
  const std::span<const double> masses = discretisation.masses();
  for (Index j = 0; j < loads.levels.cols(); ++j) {
    for (Index c = 0; c < space.curves(); ++c) {
      for (Index i = space.unknowns(c).begin; i < space.unknowns(c).end; ++i) {
        b(i, j) += loads.levels(c, j) * masses[i];
      }
    }
  }
  return b;
}

void describe(const Problem& problem, const Space& space, const Resources& resources,
              Report& report) {
  report.dofs = space.size();
  report.elements = 0;
  for (Index c = 0; c < space.curves(); ++c) report.elements += space.on(c).elements();
  report.degree = space.degree();
  report.level = problem.mesh.level.value_or(0);
  report.scheme = problem.quadrature.scheme;
  report.threads = thread_count();
  report.ranks = resources.dense.ranks;
}

}  // namespace qibem
