// Load case k has conductor k at the potential 1 and the others at 0. A plain unbounded domain, and
// one around a lone conductor, has one more: the equilibrium, which gives the logarithmic capacity.

#include <fmt/format.h>

#include "core/adaptivity/refinement_loop.hpp"
#include "core/analysis/solve.hpp"
#include "core/base/errors.hpp"
#include "core/base/lapack.hpp"
#include "core/base/stopwatch.hpp"
#include "core/equation/conditions.hpp"
#include "core/equation/integrals.hpp"
#include "core/equation/outcome.hpp"

namespace qibem {
namespace {

/// For each curve, 1 if it has the potential of the conductor.
std::vector<double> unit_potential(const Boundary& boundary, Index conductor) {
  std::vector<double> values;
  for (const Curve& curve : boundary.curves) {
    const bool own =
        curve.condition == Condition::dirichlet && curve.segments.front().conductor == conductor;
    values.push_back(own ? 1 : 0);
  }
  return values;
}

struct CapacitanceModel : Model {
  std::vector<Index> conductors;
  bool alone = false;  ///< there is one, and its flux has nowhere to go

  /// The case whose field is the result's: a lone conductor has none but that of its charge.
  [[nodiscard]] Index stored_case() const { return alone ? std::ssize(cases) - 1 : 0; }
};

CapacitanceModel capacitance_model(const Problem& problem, Boundary boundary,
                                   const Executor& executor) {
  const std::shared_ptr<const Coupling> coupling = couple(problem, boundary, AtInfinity::bounded);
  std::vector<Index> conductors = driven_conductors(boundary);
  const bool alone = conductors.size() == 1 && !secluded_conductors(boundary).empty();
  std::vector<LoadCase> cases;
  cases.reserve(conductors.size() + 1);
  for (const Index k : conductors)
    cases.push_back({constant_load(boundary, *coupling, unit_potential(boundary, k))});
  if (alone && coupling->pinned_at_infinity) {
    throw InputError(
        fmt::format("{}: a capacitance needs two conductors, but there is only \"{}\"; add the "
                    "return conductor",
                    boundary.places.front(), boundary.conductors[conductors.front()]));
  }
  if (boundary.domain != Domain::interior && (alone || coupling->zones.plain()))
    cases.push_back(equilibrium_case());
  Smoothness smoothness(boundary, executor);
  return {{std::move(boundary), std::move(smoothness), coupling, std::move(cases)},
          std::move(conductors),
          alone};
}

/// The energy of load k against solution l. That is the charge on conductor k, in a form that is
/// symmetric and whose error is the square of the solutions'.
Matrix maxwell_matrix(const CapacitanceModel& model, const MeshSolution& solution) {
  if (model.alone) return {1, 1};  // its row sums to 0
  const Range all{0, std::ssize(model.conductors)};
  Matrix maxwell(solution.plateau_energies.view().block(all, all));
  gemm(1, solution.rhs.view().column_block(all), Op::transposed,
       solution.coefficients.view().column_block(all), Op::plain, 1, maxwell);
  return scaled(symmetrised(std::move(maxwell)), model.coupling->zones.coefficient(0));
}

std::vector<RegionShare> region_parts(const CapacitanceModel& model, const MeshSolution& solution,
                                      const Matrix& maxwell) {
  const std::vector<Medium>& media = model.boundary.media;
  const Zones& zones = model.coupling->zones;
  if (media.size() == 1) return {};
  std::vector<Matrix> parts(media.size(), Matrix(maxwell.rows(), maxwell.cols()));
  if (zones.plain()) {
    parts[zones.medium(0)] = maxwell;
  } else if (!model.alone) {
    parts = media_energies(model, solution, maxwell.rows());
  }
  std::vector<RegionShare> shares;
  for (std::size_t k = 1; k < media.size(); ++k)
    shares.push_back({media[k].name, std::nullopt, symmetrised(std::move(parts[k]))});
  return shares;
}

/// Couplings above mesh.coupling_floor are refined to this share of themselves.
constexpr double coupling_accuracy = 0.01;

/// An uncertainty is this much above the estimate, which a few sections in a thousand exceed.
constexpr double margin = 1.5;

/// The errors of a Maxwell matrix. That of entry (k, l) is the energy product of the errors of
/// solutions k and l, so by the Cauchy-Schwarz inequality it is at most the geometric mean of those
/// of the two diagonal entries.
struct MatrixErrors {
  const CapacitanceModel& model;
  const MeshSolution& solution;
  Residuals residuals;
  Matrix maxwell = maxwell_matrix(model, solution);
  double unit = model.coupling->zones.coefficient(0);
  std::vector<double> weights = load_weights();
  /// Each diagonal entry's error relative to itself, and that of the logarithmic capacity.
  Estimate estimate = energy_estimate(model.boundary, solution.space(), residuals, weights);

  /// The row of a secluded conductor is 0, and has no relative error.
  [[nodiscard]] std::vector<double> load_weights() const {
    const std::vector<Index> secluded = secluded_conductors(model.boundary);
    std::vector<double> found(model.cases.size(), 2 * pi);
    for (Index k = 0; k < maxwell.rows(); ++k) {
      found[k] = std::ranges::binary_search(secluded, model.conductors[k])
                     ? 0
                     : unit / std::max(1e-100, std::abs(maxwell(k, k)));
    }
    return found;
  }

  [[nodiscard]] Matrix uncertainty() const {
    std::vector<double> roots(maxwell.rows());
    for (Index k = 0; k < maxwell.rows() && !model.alone; ++k) {
      roots[k] = std::sqrt(
          unit * (estimate.energies[k] + estimate.floor / (weights[k] > 0 ? weights[k] : 1)));
    }
    Matrix errors(maxwell.rows(), maxwell.rows());
    for (Index k = 0; k < errors.rows(); ++k) {
      for (Index l = 0; l < errors.rows(); ++l) errors(k, l) = margin * roots[k] * roots[l];
    }
    return errors;
  }

  /// Each coupling is to be known to coupling_accuracy, or known to lie under the floor.
  [[nodiscard]] Demand coupling_demand(const Numerics& numerics, double floor) const {
    const Matrix errors = uncertainty();
    std::vector<double> urgencies(weights.size());
    for (Index k = 0; k < maxwell.rows(); ++k) {
      for (Index l = 0; l < maxwell.rows(); ++l) {
        if (weights[k] == 0 || weights[l] == 0) continue;
        const double size = std::abs(maxwell(k, l));
        const double room = floor * std::min(maxwell(k, k), maxwell(l, l)) - size;
        const double scale = std::max(size / (1 + coupling_accuracy), room / coupling_accuracy);
        urgencies[k] =
            std::max(urgencies[k], margin * errors(k, l) / scale * maxwell(k, k) / errors(k, k));
      }
    }
    return {energy_estimate(model.boundary, solution.space(), residuals, weights, urgencies),
            coupling_accuracy,
            fmt::format("{} = {:g}, which asks for 1 % in each coupling above it,",
                        numerics.cite("mesh.coupling_floor"), floor),
            "raise the floor"};
  }
};

/// With `field`, the accuracy holds for the stored potential too, whose data range over 1.
Verdict judge_capacitance(const CapacitanceModel& model, const Numerics& numerics, bool field,
                          const MeshSolution& solution, const Executor& executor) {
  if (!numerics.symmetric()) return {};
  MatrixErrors errors{model, solution,
                      sample_residuals(model, solution, {0, std::ssize(model.cases)}, executor)};
  std::vector<Estimate> estimates{errors.estimate};
  if (field) {
    estimates.push_back(potential_estimate(model.boundary, solution.space(), {}, errors.residuals,
                                           1, 0, model.stored_case()));
  }
  const double worst = std::ranges::max(estimates, {}, &Estimate::value).value;
  Verdict verdict{{}, [worst, uncertainty = errors.uncertainty()](Report& report) {
                    report.estimate = worst;
                    report.capacitance.value().uncertainty = uncertainty;
                  }};
  for (Estimate& estimate : estimates) {
    if (numerics.mesh.target())
      verdict.demands.push_back(accuracy_demand(numerics, std::move(estimate)));
  }
  if (const std::optional<double> floor = numerics.mesh.coupling_floor)
    verdict.demands.push_back(errors.coupling_demand(numerics, *floor));
  return verdict;
}

Result find_capacitance(const Problem& problem, const Resources& resources, bool field) {
  const Stopwatch watch;
  Boundary boundary = capacitance_boundary(problem, resources);
  resources.solvers->require_room(
      problem, first_size(problem, boundary, std::ssize(driven_conductors(boundary))));
  const CapacitanceModel model =
      capacitance_model(problem, std::move(boundary), resources.executor);

  Result result;
  Report& report = result.report;
  const Zones& zones = model.coupling->zones;
  Capacitance& found = report.capacitance.emplace(Capacitance{
      {}, {}, std::nullopt, problem.permittivity, zones.plain() && zones.medium(0) == 0});
  const auto judge = [&](const MeshSolution& solution) {
    return judge_capacitance(model, problem, field, solution, resources.executor);
  };
  const MeshSolution best = solve_and_refine(model, problem, judge, resources, report);
  found.maxwell = maxwell_matrix(model, best);
  if (model.cases.size() > model.conductors.size())
    found.logarithmic_capacity = std::exp(best.log_capacity);
  for (const Index k : model.conductors) {
    const double flux =
        model.alone ? zones.coefficient(0) : found.maxwell(std::ssize(found.conductors), 0);
    found.conductors.push_back(model.boundary.conductors[k]);
    report.fluxes.push_back({found.conductors.back(), flux});
    if (found.uncertainty.rows() > 0)
      report.fluxes.back().uncertainty = found.uncertainty(std::ssize(report.fluxes) - 1, 0);
  }
  report.conductive = problem.is_conductive();
  report.regions = region_parts(model, best, found.maxwell);
  for (RegionShare& region : report.regions) region.uncertainty = report.estimate;

  const Index stored = model.stored_case();
  const std::vector<double> data = model.alone
                                       ? std::vector<double>(model.boundary.curves.size())
                                       : unit_potential(model.boundary, model.conductors.front());
  result.solution = solution_of(model, best, stored, constant_data(model.boundary, data));
  if (model.alone) result.solution.constant = best.log_capacity / (2 * pi);
  result.rhs.assign(best.rhs.column(stored).begin(), best.rhs.column(stored).end());
  report.seconds.total = watch.seconds();
  return result;
}

}  // namespace

Result capacitance(const Problem& problem, const Resources& resources) {
  return find_capacitance(problem, resources, false);
}

Result capacitance_and_field(const Problem& problem, const Resources& resources) {
  return find_capacitance(problem, resources, true);
}

}  // namespace qibem
