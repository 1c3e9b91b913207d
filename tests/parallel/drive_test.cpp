// Columns of a Maxwell matrix, against the whole of it.

#include <doctest/doctest.h>

#include "solving.hpp"
#include "tests/support/media.hpp"
#include "tests/support/process.hpp"
#include "tests/support/random_sections.hpp"

namespace qibem::test::drive {
namespace {

Report driven(const Problem& problem, const std::vector<std::string>& names) {
  return capacitance_columns(problem, {names}, parallel_resources()).report;
}

/// Shells within shells, and wires in each space between them.
Problem nested_shells(Domain domain) {
  Problem problem;
  problem.domain = domain;
  problem.domain_stated = true;
  for (int k = 1; k <= 3; ++k) {
    add_curve(problem, disc(0, 2 * k, "shell " + std::to_string(k)), Condition::dirichlet);
    add_curve(problem, disc(2 * k - 1, 0.3, "wire " + std::to_string(k)), Condition::dirichlet);
  }
  return problem;
}

/// Enough of them that most act on each other's rims through series.
Problem traces_on_a_board(int count) {
  Problem problem;
  problem.domain = Domain::exterior;
  for (int k = 0; k < count; ++k) {
    const Point corner(k, 0.5);
    const std::string name = std::to_string(k);
    add_curve(problem,
              k % 2 == 0 ? block(corner, corner + Point(0.4, 0.1), name)
                         : line({corner, corner + 0.4}, name),
              k == 2 ? Condition::floating : Condition::dirichlet);
  }
  add_curve(problem, block({-1, -0.1}, count + 1, "ground"), Condition::dirichlet);
  add_region(problem, block(-1, {count + 1.0, 0.5}), 4);
  return problem;
}

/// Two wires that almost touch, in the faint field of a third.
Problem distant_gap(double gap) {
  Problem problem;
  problem.domain = Domain::exterior;
  add_curve(problem, disc(0, 1, "a"), Condition::dirichlet);
  add_curve(problem, disc(std::polar(1.5 + gap, 1.0), 0.5, "b"), Condition::dirichlet);
  add_curve(problem, disc({-3, 4}, 0.2, "c"), Condition::dirichlet);
  return problem;
}

/// The greatest error over its uncertainty, in the third conductor's column or else the last.
double worst_ratio(const Problem& problem) {
  Problem finer = problem;
  finer.mesh.degree = problem.mesh.degree == 4 ? 5 : 4;
  finer.mesh.accuracy = std::min(1e-5, problem.mesh.target().value() / 100);
  finer.mesh.coupling_floor.reset();
  const Capacitance whole = test::capacitance(finer).report.capacitance.value();
  const Index l = std::min<Index>(2, std::ssize(whole.conductors) - 1);
  const Report report = driven(problem, {whole.conductors[l]});
  CHECK(report.shortfall.empty());
  const Capacitance& column = report.capacitance.value();
  double worst = 0;
  for (Index k = 0; k < whole.maxwell.rows(); ++k) {
    CHECK(column.uncertainty(k, 0) <= 1.5 * problem.mesh.target().value() * column.diagonal(0));
    const double error = std::abs(column.maxwell(k, 0) - whole.maxwell(k, l));
    worst = std::max(worst, (error - whole.uncertainty(k, l)) / column.uncertainty(k, 0));
  }
  return worst;
}

TEST_CASE("on one mesh, driven columns are those of the whole matrix to rounding") {
  for (Problem problem : {nested_shells(Domain::interior), nested_shells(Domain::exterior),
                          nested_shells(Domain::both), traces_on_a_board(12),
                          every_kind_of_curve(1e8), random_section(310).problem}) {
    problem.mesh = {};
    problem.mesh.degree = 1;
    problem.mesh.level = 0;
    problem.solver.method = Method::dense;
    const Report whole = test::capacitance(problem).report;
    const Capacitance& all = whole.capacitance.value();
    const Index last = std::ssize(all.conductors) - 1;
    for (const std::vector<Index>& chosen : {std::vector{last / 2}, {last, 0}}) {
      if (last == 0 && chosen.size() > 1) continue;
      std::vector<std::string> names(chosen.size());
      std::ranges::transform(chosen, names.begin(), [&](Index k) { return all.conductors[k]; });
      const Report some = driven(problem, names);
      const Capacitance& part = some.capacitance.value();
      REQUIRE(part.driven == chosen);
      const double tolerance = 1e-11 * (1 + part.diagonal(0));
      for (Index j = 0; j < std::ssize(chosen); ++j) {
        for (Index k = 0; k <= last; ++k)
          CHECK(std::abs(part.maxwell(k, j) - all.maxwell(k, chosen[j])) < tolerance);
        for (std::size_t m = 0; m < whole.regions.size(); ++m) {
          CHECK(std::abs(some.regions[m].maxwell(0, j) -
                         whole.regions[m].maxwell(chosen[0], chosen[j])) < tolerance);
        }
      }
    }
  }
}

TEST_CASE("the rows of undriven conductors keep to their uncertainty" *
          doctest::skip(test::sanitized)) {
  // Among them are the sections whose undriven fields the geometry foretells worst.
  for (const unsigned seed : {3, 14, 85, 310, 353, 540, 852}) {
    CAPTURE(seed);
    CHECK(worst_ratio(random_section(seed).problem) <= 1);
  }
  for (const double gap : {1e-1, 3e-2, 1e-2, 1e-3, 1e-4, 1e-6}) {
    CAPTURE(gap);
    CHECK(worst_ratio(distant_gap(gap)) <= 1);
  }
}

TEST_CASE("the coupling floor holds for an undriven conductor") {
  Problem problem;
  problem.domain = Domain::exterior;
  add_curve(problem, line({-3, -2}, "victim"), Condition::dirichlet);
  add_curve(problem, line({{-3, 3}, {-2, 3}}, "aggressor"), Condition::dirichlet);
  add_curve(problem, block({-15, 1}, {15, 2}, "ground"), Condition::dirichlet);
  problem.mesh.accuracy = 1e-3;
  const auto relative_uncertainty = [&] {
    const Capacitance column = driven(problem, {"aggressor"}).capacitance.value();
    return column.uncertainty(0, 0) / std::abs(column.maxwell(0, 0));
  };
  CHECK(relative_uncertainty() > 0.01);
  problem.mesh.coupling_floor = 1e-7;
  CHECK(relative_uncertainty() <= 0.01);
}

}  // namespace
}  // namespace qibem::test::drive
