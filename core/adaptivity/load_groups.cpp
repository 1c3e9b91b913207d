#include "core/adaptivity/load_groups.hpp"

#include <numeric>
#include <random>

#include "core/adaptivity/samples.hpp"

namespace qibem {
namespace {

constexpr Index groups = 12;
/// Loads are compared on runs of this many elements.
constexpr Index elements_a_cell = 8;

/// Adds the squares of the differences of a spline's coefficients on each element, from some order
/// on, times the squares of the factors if there are any.
void add_differences(const Space& space, std::span<const double> coefficients, int first_order,
                     std::span<const double> factors, std::span<double> sums) {
  thread_local std::vector<double> differences;
  thread_local std::vector<Index> firsts;
  differences.clear();
  firsts.clear();
  for (Index c = 0; c < space.curves(); ++c) {
    const CurveSpace& curve = space.on(c);
    Index first = std::ssize(differences) - curve.mesh().multiplicities.front();
    for (Index e = 0; e < curve.elements(); ++e)
      firsts.push_back(first += curve.mesh().multiplicities[e]);
    const auto own = coefficients.subspan(space.unknowns(c).begin, curve.size());
    differences.insert(differences.end(), own.begin(), own.end());
    for (Index k = 0; k < curve.wrapped(); ++k) differences.push_back(own[k % curve.size()]);
  }
  const std::span<double> d = differences;
  for (int order = 0; order <= space.degree(); ++order) {
    const Index last = space.degree() - order;
    for (std::size_t e = 0; e < firsts.size() && order >= first_order; ++e) {
      sums[e] += (factors.empty() ? 1 : factors[e] * factors[e]) *
                 (d[firsts[e]] * d[firsts[e]] + d[firsts[e] + last] * d[firsts[e] + last]);
    }
    for (std::size_t i = 0; i + 1 < d.size(); ++i) d[i] = 2 * (d[i + 1] - d[i]);
  }
}

/// (element, case): the square of how much the solution varies, as a potential.
Matrix roughness(const MeshSolution& solution, std::span<const double> lengths,
                 const Executor& executor) {
  Matrix rough(std::ssize(lengths), solution.coefficients.cols());
  for_each_run(executor, rough.cols(), 4, [&](Range cases) {
    const Traces traces = solution.traces(cases);
    for (const Bank bank : both_banks) {
      for (Index j = 0; j < traces.densities[bank].cols(); ++j) {
        add_differences(solution.space(), traces.densities[bank].column(j), 0, lengths,
                        rough.column(cases.begin + j));
      }
      for (Index j = 0; j < traces.potentials[bank].cols(); ++j) {
        add_differences(solution.on->potential.space, traces.potentials[bank].column(j), 1, {},
                        rough.column(cases.begin + j));
      }
    }
  });
  return rough;
}

struct Member {
  Index group = 0;
  double factor = 0;  ///< of its load in the group's
};

/// Each load joins the group that it overlaps least, the widest first. The factors make the loads
/// about equal, but not so equal that mirror images cancel.
std::vector<Member> form_groups(ConstMatrixView rough, const Executor& executor) {
  Matrix amplitudes(ceil_div(rough.rows, elements_a_cell), rough.cols);
  std::vector<Member> members(rough.cols);
  std::vector<int> spreads(rough.cols);
  executor(rough.cols, [&](Index j) {
    const std::span<double> own = amplitudes.column(j);
    for (Index e = 0; e < rough.rows; ++e) own[e / elements_a_cell] += rough(e, j);
    const double total = std::accumulate(own.begin(), own.end(), 0.0);
    members[j].factor = 1 / std::sqrt(std::max(total, 1e-8));  // a secluded conductor has no field
    for (double& value : own) value = std::sqrt(value) * members[j].factor;
    spreads[j] = std::ilogb(1 + std::accumulate(own.begin(), own.end(), 0.0));
  });
  std::vector<Index> order(rough.cols);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](Index j) { return spreads[j]; });
  Matrix sums(groups, amplitudes.rows());
  std::minstd_rand random(1);
  for (const Index j : order) {
    std::array<double, groups> overlaps{};
    for (Index cell = 0; cell < sums.cols(); ++cell) {
      for (Index g = 0; g < groups; ++g) overlaps[g] += amplitudes(cell, j) * sums(g, cell);
    }
    const Index group = members[j].group = std::ranges::min_element(overlaps) - overlaps.begin();
    for (Index cell = 0; cell < sums.cols(); ++cell) sums(group, cell) += amplitudes(cell, j);
    const double share = 2.0 * static_cast<double>(random()) / std::minstd_rand::max() - 1;
    members[j].factor *= share + std::copysign(1, share);
  }
  return members;
}

void add_multiple(double factor, std::span<const double> from, std::span<double> to) {
  for (std::size_t i = 0; i < from.size(); ++i) to[i] += factor * from[i];
}

/// With a case for each group.
std::pair<Model, MeshSolution> summed(const Model& model, const MeshSolution& solution,
                                      std::span<const Member> members) {
  Model sum_model{model.boundary, model.smoothness, model.coupling, std::vector<LoadCase>(groups)};
  MeshSolution sums;
  sums.on = solution.on;
  sums.unknowns = solution.unknowns;
  sums.coefficients = Matrix(solution.coefficients.rows(), groups);
  sums.heights = Matrix(solution.heights.rows(), groups);
  sums.constants.resize(groups);
  for (Index j = 0; j < std::ssize(members); ++j) {
    const auto [group, factor] = members[j];
    const std::vector<double>& levels = model.cases[j].load.levels;
    std::vector<double>& all_levels = sum_model.cases[group].load.levels;
    all_levels.resize(std::max(all_levels.size(), levels.size()));
    add_multiple(factor, levels, all_levels);
    add_multiple(factor, solution.coefficients.column(j), sums.coefficients.column(group));
    add_multiple(factor, solution.heights.column(j), sums.heights.column(group));
    sums.constants[group] += factor * solution.constants[j];
  }
  return {std::move(sum_model), std::move(sums)};
}

/// Turns the roughness of each case into the energy of its miss. Where a load dominates its group,
/// that is the group's. Elsewhere the element's ratio of the two is taken with a margin, and from
/// all groups if that is more.
void share_out(ConstMatrixView energy, ConstMatrixView rough_sums, std::span<const Member> members,
               MatrixView rough, const Executor& executor) {
  for_each_run(executor, rough.rows, 512, [&](Range run) {
    Matrix squares(run.size(), groups);  // the members' roughness, as if none cancelled
    for (Index j = 0; j < rough.cols; ++j) {
      add_multiple(std::pow(members[j].factor, 2), rough.row_block(run).column(j),
                   squares.column(members[j].group));
    }
    const auto ratio = [](double a, double b) { return b > 0 ? a / b : 0; };
    Matrix dominant(run.size(), groups);
    Matrix other(run.size(), groups);
    for (Index i = 0, e = run.begin; e < run.end; ++i, ++e) {
      double all_energy = 0;
      double all_rough = 0;
      for (Index g = 0; g < groups; ++g) {
        all_energy += energy(e, g);
        all_rough += rough_sums(e, g);
      }
      for (Index g = 0; g < groups; ++g) {
        dominant(i, g) = ratio(energy(e, g), std::max(rough_sums(e, g), squares(i, g) / 20));
        other(i, g) = 2 * std::max(dominant(i, g), ratio(all_energy, all_rough));
      }
    }
    for (Index j = 0; j < rough.cols; ++j) {
      const auto [g, factor] = members[j];
      for (Index i = 0; i < run.size(); ++i) {
        double& own = rough(run.begin + i, j);
        own *= factor * factor * own > 0.95 * squares(i, g) ? dominant(i, g) : other(i, g);
      }
    }
  });
}

}  // namespace

Residuals sample_energies(const Model& model, const MeshSolution& solution,
                          const Executor& executor) {
  const Range cases{0, std::ssize(model.cases)};
  if (cases.size() < 2 * groups) return sample_residuals(model, solution, cases, executor);
  const std::vector<double> lengths = element_lengths(solution.on->panels);
  Matrix rough = roughness(solution, lengths, executor);
  const std::vector<Member> members = form_groups(rough, executor);
  auto [sum_model, sums] = summed(model, solution, members);
  sums.amplification = solution.amplification;
  Residuals residuals = sample_residuals(sum_model, sums, {0, groups}, executor);
  share_out(residuals.energy, roughness(sums, lengths, executor), members, rough, executor);
  residuals.energy = std::move(rough);
  residuals.largest = residuals.steepest = Matrix();
  // This only scales the rounding, so each load may have all of its group's.
  const std::vector<double> pressures = std::exchange(residuals.pressure, {});
  for (const auto& [group, factor] : members)
    residuals.pressure.push_back(pressures[group] / (factor * factor));
  residuals.cancelling.assign(cases.size(), 0);
  for_each_run(executor, model.coupling->zones.plain() ? 0 : cases.size(), 4, [&](Range part) {
    add_cancelling(model, solution.on->potential.space, solution.traces(part),
                   std::span(residuals.cancelling).subspan(part.begin, part.size()));
  });
  residuals.cut =
      cut_errors(model, solution, cases, element_surroundings(model.boundary, solution.space()));
  return residuals;
}

}  // namespace qibem
