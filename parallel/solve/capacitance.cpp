#include <fmt/format.h>

#include "core/base/errors.hpp"
#include "core/base/lapack.hpp"
#include "core/base/stopwatch.hpp"
#include "core/spline/mesh_plan.hpp"
#include "parallel/runtime/threads.hpp"
#include "parallel/solve/mesh_solution.hpp"
#include "parallel/solve/sizing.hpp"

namespace qibem {
namespace {

/// (curve, conductor): 1 if the curve belongs to the conductor.
Matrix unit_potentials(const Problem& problem, const Boundary& boundary) {
  Matrix potentials(std::ssize(boundary.curves), std::ssize(boundary.conductors));
  for (Index c = 0; c < potentials.rows(); ++c) {
    const Index conductor = boundary.curves[c].segments.front().conductor;
    potentials(c, conductor) = 1;
    for (const Segment& segment : boundary.curves[c].segments) {
      if (segment.conductor == conductor) continue;
      const Point at = segment.piece.points.front();
      throw InputError(fmt::format(
          "{}: the conductors \"{}\" and \"{}\" meet at ({:.9g}, {:.9g}), so their capacitance is "
          "infinite; give them one name, or leave a gap",
          problem.outlines[segment.outline].place, boundary.conductors[conductor],
          boundary.conductors[segment.conductor], at.real(), at.imag()));
    }
  }
  return potentials;
}

/// Load k against density l. That is the charge on conductor k, in a form that is symmetric and
/// whose error is the square of the densities'.
Matrix maxwell_matrix(const MeshSolution& solution) {
  const Range loads{0, solution.rhs.cols() - 1};
  Matrix maxwell(loads.end, loads.end);
  gemm(1, solution.rhs.view().column_block(loads), Op::transposed,
       solution.coefficients.view().column_block(loads), Op::plain, 0, maxwell);
  for (Index k = 0; k < loads.end; ++k) {
    for (Index l = 0; l < k; ++l)
      maxwell(k, l) = maxwell(l, k) = (maxwell(k, l) + maxwell(l, k)) / 2;
  }
  if (loads.end == 1) maxwell(0, 0) = 0;  // its row sums to 0
  return maxwell;
}

/// Each diagonal entry's error relative to itself, which bounds the others', and the relative
/// error of the logarithmic capacity.
Estimate estimate_capacitance(const Model& model, const MeshSolution& solution) {
  std::vector<double> weights;
  for (Index k = 0; k + 1 < solution.rhs.cols(); ++k) {
    const double energy = dot(solution.rhs.column(k), solution.coefficients.column(k));
    weights.push_back(energy > 1e-10 ? 1 / energy : 0);
  }
  if (model.boundary.domain != Domain::interior) weights.push_back(2 * pi);
  return energy_estimate(model.boundary, solution.space,
                         residuals_of(model, solution, {0, std::ssize(weights)}), weights);
}

/// The larger of that and the error of the stored field's potential, whose data range over 1.
Estimate estimate_with_field(const Model& model, const MeshSolution& solution) {
  const Index column = model.boundary.conductors.size() == 1 ? 1 : 0;
  const Estimate field =
      potential_estimate(model.boundary, solution.space, {},
                         residuals_of(model, solution, {column, column + 1}), 1, 0);
  const Estimate matrix = estimate_capacitance(model, solution);
  return field.value > matrix.value ? field : matrix;
}

Result find_capacitance(const Problem& problem, const Resources& resources,
                        Estimate (*estimate)(const Model&, const MeshSolution&)) {
  const Stopwatch watch;
  Boundary boundary = capacitance_boundary(problem, resources.note, resources.warn);
  const Index count = std::ssize(boundary.conductors);
  const MeshPlan plan(problem, boundary);
  require_memory(problem,
                 size_up(problem, plan.unknowns(), plan.elements(), static_cast<double>(count),
                         resources.dense),
                 resources.dense);
  const Matrix potentials = unit_potentials(problem, boundary);
  Smoothness smoothness(boundary, run_in_parallel);
  Loads loads = constant_loads(boundary, potentials);
  const Model model{problem, std::move(boundary), std::move(smoothness), {}, std::move(loads)};

  Result result;
  Report& report = result.report;
  MeshSolution best = solve_and_refine(
      model, resources,
      [&](MeshSolution& solution, bool /*adaptive*/) {
        if (solution.discretisation->symmetric()) solution.estimate = estimate(model, solution);
      },
      report);
  if (best.estimate) report.estimate = best.estimate->value;
  Capacitance& found = report.capacitance.emplace(Capacitance{
      model.boundary.conductors, maxwell_matrix(best), std::nullopt, problem.permittivity});
  if (model.boundary.domain != Domain::interior)
    found.logarithmic_capacity = std::exp(best.log_capacity());

  const bool alone = count == 1;
  const std::span<const double> coefficients = best.coefficients.column(alone ? 1 : 0);
  const std::vector<double> grounded(potentials.rows());
  result.solution = {
      model.boundary,
      std::move(best.space),
      {coefficients.begin(), coefficients.end()},
      alone ? best.log_capacity() / (2 * pi) : best.constants[0],
      constant_data(model.boundary, alone ? std::span(grounded) : potentials.column(0)),
      {}};
  result.rhs.assign(coefficients.size(), 0);
  if (!alone) std::ranges::copy(best.rhs.column(0), result.rhs.begin());
  for (Index k = 0; k < count; ++k) {
    report.fluxes.push_back({found.conductors[k], alone ? 1 : found.maxwell(k, 0)});
  }
  report.seconds.total = watch.seconds();
  return result;
}

}  // namespace

Result capacitance(const Problem& problem, const Resources& resources) {
  return find_capacitance(problem, resources, estimate_capacitance);
}

Result capacitance_and_field(const Problem& problem, const Resources& resources) {
  return find_capacitance(problem, resources, estimate_with_field);
}

}  // namespace qibem
