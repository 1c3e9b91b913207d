// The paper's four tables of errors in the density, and the figures of their problems.

#include <fmt/format.h>

#include "core/analysis/solve.hpp"
#include "drivers/paper/best_approximation.hpp"
#include "drivers/paper/printed_tables.hpp"
#include "drivers/paper/problems.hpp"
#include "drivers/paper/studies.hpp"
#include "parallel/solvers/solvers.hpp"

namespace qibem::paper {
namespace {

/// A printed error below this share of the best approximation's is beyond any method. The margin
/// covers the paper's rounding and its error integral.
constexpr double attainable_share = 0.95;

struct Experiment {
  std::string name;
  std::string title;
  Problem problem;
  const PrintedTable* printed = nullptr;
};

/// What one mesh allows, whatever the procedure.
struct Level {
  int level = 0;
  Index elements = 0;
  Index unknowns = 0;
  double automatic = 0;
  double best = 0;
};

struct Column {
  QiSettings choice;
  const PrintedColumn* printed = nullptr;  ///< if the paper has these settings
  std::vector<double> errors{};
};

std::vector<Level> solve_levels(const Problem& problem, const Settings& settings) {
  const Function density = [&](double s) {
    return problem.exact_density.value(boundary_point(problem, s));
  };
  std::vector<Level> levels;
  for (const Index elements : element_counts(*problem.mesh.elements, printed_levels, settings)) {
    const Problem on_mesh = discretised(problem, elements, std::nullopt);
    const Result result = solve(on_mesh, parallel_resources());
    levels.push_back({*on_mesh.mesh.level, elements, result.report.dofs,
                      result.report.error_parametric.value(),
                      best_approximation_error(result.solution.space.on(0), density)});
  }
  return levels;
}

std::vector<Column> plan_columns(const Experiment& experiment, const Settings& settings) {
  const int d = experiment.problem.mesh.degree;
  std::vector<Column> columns;
  for (const QiSettings& choice : choices_like(*experiment.printed, d, settings)) {
    Column& column = columns.emplace_back(Column{choice});
    for (const PrintedColumn& printed : experiment.printed->columns) {
      if (d == experiment.printed->degree && printed.choice == choice) column.printed = &printed;
    }
  }
  return columns;
}

/// Counts one cell against the paper's, and returns the verdict.
std::string judge(const std::string& place, const Level& level, double error, double printed,
                  Index printed_unknowns, const Settings& settings, Findings& findings) {
  const bool attainable = printed >= attainable_share * level.best;
  const double target = attainable ? printed : level.best;
  if (level.unknowns == printed_unknowns && std::abs(error / target - 1) <= settings.tolerance) {
    ++(attainable ? findings.cells_matched : findings.cells_unattainable);
    return attainable ? "ok" : "best";
  }
  findings.cells_off.push_back(fmt::format("{}: {:.3e} with {} unknowns, not {:.3e} with {}", place,
                                           error, level.unknowns, target, printed_unknowns));
  return "OFF";
}

/// The paper's order: against unknowns, not h.
std::optional<double> order(const std::vector<Level>& levels, const Column& column, std::size_t k) {
  if (k == 0) return std::nullopt;
  return std::log(column.errors[k - 1] / column.errors[k]) /
         std::log(static_cast<double>(levels[k].unknowns) /
                  static_cast<double>(levels[k - 1].unknowns));
}

void tabulate(const Experiment& experiment, const std::vector<Level>& levels, const Column& column,
              const Settings& settings, Table& data, Findings& findings) {
  const QiSettings& choice = column.choice;
  Table shown{fmt::format("{}, {}, p = {}, {} nodes", experiment.title, rule_name(choice),
                          choice.degree, choice.nodes),
              {"N", "paper", "ours", "ratio", "paper conv.", "conv.", "auto", "best", ""}};
  for (std::size_t k = 0; k < levels.size(); ++k) {
    const Level& level = levels[k];
    std::optional<double> printed;
    std::optional<double> printed_order;
    std::optional<double> ratio;
    std::string verdict;
    if (column.printed != nullptr && level.level < printed_levels) {
      printed = column.printed->errors[level.level];
      if (level.level > 0) printed_order = column.printed->orders[level.level - 1];
      ratio = column.errors[k] / *printed;
      verdict = judge(shown.title, level, column.errors[k], *printed,
                      experiment.printed->unknowns[level.level], settings, findings);
    }
    if (verdict == "best") {
      shown.notes.push_back(fmt::format(
          "No spline with {} unknowns has the paper's error {:.2e}: the best has {:.2e}.",
          level.unknowns, *printed, level.best));
    }
    std::vector<Cell> row{count(level.unknowns),
                          scientific(printed),
                          scientific(column.errors[k], 3),
                          fixed(ratio, 3),
                          fixed(printed_order),
                          fixed(order(levels, column, k)),
                          scientific(level.automatic, 3),
                          scientific(level.best, 3),
                          {verdict}};
    shown.rows.push_back(row);
    row.insert(row.begin(), {{rule_name(choice)},
                             count(experiment.problem.mesh.degree),
                             count(choice.degree),
                             count(choice.nodes),
                             count(level.level)});
    data.rows.push_back(row);
  }
  findings.shown.push_back(shown);
}

Chart error_chart(const Experiment& experiment, const std::vector<Level>& levels,
                  const std::vector<Column>& columns) {
  Chart chart{experiment.title, {"unknowns N", true}, {"relative L2 error of the density", true}};
  Series automatic = rule_series("auto", 0);
  automatic.line = Line::dotted;
  for (const Level& level : levels) {
    chart.x.ticks.push_back({static_cast<double>(level.unknowns), std::to_string(level.unknowns)});
    automatic.points.emplace_back(level.unknowns, level.automatic);
  }
  for (int index = 0; const Column& column : columns) {
    Series ours = rule_series(rule_name(column.choice), column.choice.nodes);
    ours.colour = series_colour(index);
    ours.marker = series_marker(index++);
    Series paper{"paper, " + ours.label, {}, ours.colour, Line::none, Marker::cross};
    for (std::size_t k = 0; k < levels.size(); ++k) {
      ours.points.emplace_back(levels[k].unknowns, column.errors[k]);
      if (column.printed == nullptr || levels[k].level >= printed_levels) continue;
      paper.points.emplace_back(levels[k].unknowns, column.printed->errors[levels[k].level]);
    }
    chart.series.push_back(ours);
    if (!paper.points.empty()) chart.series.push_back(paper);
  }
  chart.series.push_back(automatic);
  for (Series& series : chart.series) series.slope_points = 2;
  return chart;
}

/// The curve with its coarsest mesh, and the datum and the exact density along it.
Figure problem_figure(const std::string& name, const Problem& problem) {
  Series curve{.label = "curve"};
  Series knots{.label = "knots", .line = Line::none, .marker = Marker::circle};
  Series datum{.label = "Dirichlet datum"};
  Series density{.label = "exact density", .line = Line::dashed};
  constexpr Index per_element = 40;
  const UniformBasis samples(1, per_element * *problem.mesh.elements);
  for (Index k = 0; k <= samples.elements(); ++k) {
    const BoundaryPoint p = boundary_point(problem, samples.left(k));
    curve.points.push_back(p.position);
    if (k % per_element == 0) knots.points.push_back(p.position);
    datum.points.emplace_back(p.s, problem.data.front().value(p));
    density.points.emplace_back(p.s, problem.exact_density.value(p));
  }
  return {name + "-problem",
          {{"The coarsest mesh of the " + problem.outlines.front().name,
            {"x"},
            {"y"},
            {curve, knots},
            true},
           {"Datum and solution", {"parameter s", false, -1, 1}, {}, {datum, density}}}};
}

void run(Experiment experiment, const Settings& settings, Findings& findings) {
  Problem& problem = experiment.problem;
  problem.mesh.degree = settings.degree.value_or(experiment.printed->degree);
  experiment.title += fmt::format(", d = {}", problem.mesh.degree);
  const std::vector<Level> levels = solve_levels(problem, settings);
  std::vector<Column> columns = plan_columns(experiment, settings);
  Table data{experiment.name,
             {"rule", "d", "p", "nodes", "level", "dofs", "paper", "error", "ratio", "paper_order",
              "order", "auto", "best", "verdict"}};
  for (Column& column : columns) {
    for (const Level& level : levels) {
      const Result result =
          solve(discretised(problem, level.elements, column.choice), parallel_resources());
      column.errors.push_back(result.report.error_parametric.value());
    }
    tabulate(experiment, levels, column, settings, data, findings);
  }
  findings.data.push_back(data);
  findings.figures.push_back({experiment.name, {error_chart(experiment, levels, columns)}});
}

}  // namespace

void study_parabola(const Settings& settings, Findings& findings) {
  run({"parabola", "Parabola", parabola_problem(), &printed_parabola}, settings, findings);
  findings.figures.push_back(problem_figure("parabola", parabola_problem()));
}

void study_circle(const Settings& settings, Findings& findings) {
  run({"circle", "Circle", circle_problem(), &printed_circle}, settings, findings);
  findings.figures.push_back(problem_figure("circle", circle_problem()));
}

void study_s_curve(const Settings& settings, Findings& findings) {
  const Problem problem = s_curve_problem();
  if (settings.degree != 2) {
    run({"s-curve", "S curve", problem, &printed_s_curve_cubic}, settings, findings);
  }
  if (settings.degree.value_or(2) == 2) {
    run({"s-curve-quadratic", "S curve", problem, &printed_s_curve_quadratic}, settings, findings);
  }
  findings.figures.push_back(problem_figure("s-curve", problem));
}

void study_double_knots(const Settings& settings, Findings& findings) {
  Problem problem = s_curve_problem();
  problem.mesh.multiplicity = 2;
  run({"double-knots", "S curve with double knots", problem, &printed_double_knots}, settings,
      findings);
}

}  // namespace qibem::paper
