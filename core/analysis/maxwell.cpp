#include "core/analysis/maxwell.hpp"

#include <fmt/format.h>

#include "core/base/lapack.hpp"
#include "core/equation/conditions.hpp"
#include "core/equation/domain.hpp"
#include "core/equation/integrals.hpp"

namespace qibem {
namespace {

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
  const Residuals& residuals;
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
      roots[k] = std::sqrt(unit * (estimate.energies[k] + (estimate.floor - estimate.cut) /
                                                              (weights[k] > 0 ? weights[k] : 1)));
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

}  // namespace

std::vector<double> CapacitanceModel::on_curves(std::span<const double> potentials) const {
  std::vector<double> values;
  for (const Curve& curve : boundary.curves) {
    const auto own = std::ranges::lower_bound(conductors, curve.segments.front().conductor);
    values.push_back(curve.condition == Condition::dirichlet ? potentials[own - conductors.begin()]
                                                             : 0);
  }
  return values;
}

std::vector<double> CapacitanceModel::on_curves(Index load_case) const {
  std::vector<double> potentials(conductors.size());
  if (load_case < std::ssize(potentials)) potentials[load_case] = 1;
  return on_curves(potentials);
}

CapacitanceModel capacitance_model(const Problem& problem, Boundary boundary,
                                   const Resources& resources) {
  std::vector<Index> conductors = driven_conductors(boundary);
  resources.solvers->require_room(problem, first_size(problem, boundary, std::ssize(conductors)));
  const std::shared_ptr<const Coupling> coupling = couple(problem, boundary, AtInfinity::bounded);
  const bool alone = conductors.size() == 1 && !secluded_conductors(boundary).empty();
  if (alone && coupling->pinned_at_infinity) {
    throw InputError(
        fmt::format("{}: a capacitance needs two conductors, but there is only \"{}\"; add the "
                    "return conductor",
                    boundary.places.front(), boundary.conductors[conductors.front()]));
  }
  Smoothness smoothness(boundary, resources.executor);
  CapacitanceModel model{
      {std::move(boundary), std::move(smoothness), coupling, {}}, std::move(conductors), alone};
  for (Index k = 0; k < std::ssize(model.conductors); ++k)
    model.cases.push_back({constant_load(model.boundary, *coupling, model.on_curves(k))});
  if (model.boundary.domain != Domain::interior && model.boundary.cut.empty() &&
      (alone || coupling->zones.plain()))
    model.cases.push_back(equilibrium_case());
  return model;
}

Matrix maxwell_matrix(const CapacitanceModel& model, const MeshSolution& solution) {
  if (model.alone) return {1, 1};  // its row sums to 0
  const Range all{0, std::ssize(model.conductors)};
  Matrix maxwell(solution.plateau_energies.view().block(all, all));
  gemm(1, solution.rhs.view().column_block(all), Op::transposed,
       solution.coefficients.view().column_block(all), Op::plain, 1, maxwell);
  return scaled(symmetrised(std::move(maxwell)), model.coupling->zones.coefficient(0));
}

std::vector<Matrix> media_parts(const CapacitanceModel& model, const MeshSolution& solution,
                                const Matrix& maxwell) {
  const Zones& zones = model.coupling->zones;
  std::vector<Matrix> parts(model.boundary.media.size(), Matrix(maxwell.rows(), maxwell.cols()));
  if (zones.plain() || parts.size() == 1) {
    parts[zones.medium(0)] = maxwell;
  } else if (!model.alone) {
    std::ranges::transform(media_energies(model, solution, maxwell.rows()), parts.begin(),
                           symmetrised);
  }
  return parts;
}

double parts_defect(std::span<const Matrix> parts, const Matrix& maxwell, Index k) {
  double sum = 0;
  for (const Matrix& part : parts) sum += part(k, k);
  return maxwell(k, k) > 0 ? std::abs(sum / maxwell(k, k) - 1) : 0;
}

Verdict judge_capacitance(const CapacitanceModel& model, const Numerics& numerics,
                          std::span<const Index> fields, const MeshSolution& solution,
                          const Residuals& residuals) {
  const MatrixErrors errors{model, solution, residuals};
  std::vector<Estimate> estimates{errors.estimate};
  for (const Index load : fields)  // their data range over 1
    estimates.push_back(
        potential_estimate(model.boundary, solution.space(), {}, residuals, 1, 0, load));
  const double worst = std::ranges::max(estimates, {}, &Estimate::value).value;
  Verdict verdict{{}, [worst, uncertainty = errors.uncertainty()](Report& report) {
                    report.estimate = worst;
                    if (report.capacitance) report.capacitance->uncertainty = uncertainty;
                  }};
  for (Estimate& estimate : estimates) {
    if (numerics.mesh.target())
      verdict.demands.push_back(accuracy_demand(numerics, std::move(estimate)));
  }
  if (const std::optional<double> floor = numerics.mesh.coupling_floor)
    verdict.demands.push_back(errors.coupling_demand(numerics, *floor));
  return verdict;
}

}  // namespace qibem
