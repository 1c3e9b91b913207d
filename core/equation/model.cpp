#include "core/equation/model.hpp"

#include "core/base/stopwatch.hpp"
#include "core/galerkin/galerkin.hpp"
#include "core/quasi_interpolation/qi_scheme.hpp"

namespace qibem {

DirichletModel dirichlet_model(std::span<const Datum> given, std::optional<double> accuracy,
                               Boundary boundary, const Resources& resources, Seconds& seconds) {
  const Stopwatch watch;
  resources.progress("resolving the data", std::nullopt);
  DirichletData data = resolve_dirichlet_data(given, accuracy, boundary);
  Smoothness smoothness(boundary, resources.executor);
  const double scale = std::max(data.range, 1e-2 * data.largest);
  const double tolerance = std::max(1e-13, 1e-3 * accuracy.value_or(0));
  std::vector<LoadCase> cases;
  cases.push_back(
      {data_load(boundary, smoothness, data.smooth, scale, tolerance, resources.executor)});
  seconds.rhs += watch.seconds();
  return {{std::move(boundary), std::move(smoothness), std::move(cases)}, std::move(data)};
}

MeshPlan plan_mesh(const Numerics& numerics, const Boundary& boundary) {
  return {numerics.mesh, boundary, numerics.quadrature.scheme == Scheme::qi1};
}

Discrete discretise(const Numerics& numerics, const Boundary& boundary,
                    const Smoothness& smoothness, const Space& space, double unit,
                    const Resources& resources) {
  if (numerics.symmetric()) {
    auto panels =
        std::make_shared<const PanelledSpace>(boundary, smoothness, space, resources.executor);
    return {std::make_shared<Galerkin>(boundary, panels, unit, resources.executor), panels};
  }
  const QiSettings settings = qi_settings(numerics.quadrature, numerics.mesh, numerics.places);
  check_qi_meshes(numerics.quadrature.scheme, boundary, space, numerics.places);
  return {qi_scheme(boundary, smoothness, space, settings, unit, resources.blas_executor), nullptr};
}

void integrate_load(const Load& load, const Space& space, const Discretisation& scheme,
                    const Executor& executor, std::span<double> out) {
  if (load.varying.empty()) {
    std::ranges::fill(out, 0.0);
  } else {
    std::ranges::copy(scheme.integrate(load.varying, executor), out.begin());
  }
  const std::span<const double> masses = scheme.masses();
  for (Index c = 0; c < std::ssize(load.levels); ++c) {
    for (Index i = space.unknowns(c).begin; i < space.unknowns(c).end; ++i) {
      out[i] += load.levels[c] * masses[i];
    }
  }
}

void describe(const Numerics& numerics, const Space& space, const LinearSolvers& solvers,
              Report& report) {
  report.dofs = space.size();
  report.elements = 0;
  for (Index c = 0; c < space.curves(); ++c) report.elements += space.on(c).elements();
  report.degree = space.degree();
  report.level = numerics.mesh.level.value_or(0);
  report.scheme = numerics.quadrature.scheme;
  report.threads = solvers.threads();
  report.ranks = solvers.ranks();
}

}  // namespace qibem
