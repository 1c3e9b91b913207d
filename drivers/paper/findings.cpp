#include "drivers/paper/findings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace qibem::paper {
namespace {

/// Errors below this are rounding and have no order.
constexpr double rounding_level = 2e-15;

std::optional<double> order(const ErrorCurve& curve, std::size_t k) {
  if (k == 0 || curve.rule == "auto") return std::nullopt;
  if (std::min(curve.errors[k - 1], curve.errors[k]) < rounding_level) return std::nullopt;
  return std::log2(curve.errors[k - 1] / curve.errors[k]);
}

double mesh_size(Index elements) { return 2 / static_cast<double>(elements); }

}  // namespace

Cell count(Index value) { return {std::to_string(value), static_cast<double>(value)}; }

Cell scientific(std::optional<double> value, int decimals) {
  return value ? Cell{fmt::format("{:.{}e}", *value, decimals), value} : Cell{};
}

Cell fixed(std::optional<double> value, int decimals) {
  if (!value) return {};
  const bool rounds_to_zero = std::abs(*value) < 0.5 * std::pow(10.0, -decimals);
  return {fmt::format("{:.{}f}", rounds_to_zero ? 0.0 : *value, decimals), value};
}

std::string mesh_size_text(Index elements) {
  return elements % 2 == 0 ? fmt::format("1/{}", elements / 2) : fmt::format("2/{}", elements);
}

Series rule_series(const std::string& rule, int nodes) {
  constexpr std::array rules{"QI1", "QI2", "BWR", "SWR", "Alpert", "Telles", "auto"};
  const auto index = static_cast<int>(std::ranges::find(rules, rule) - rules.begin());
  return {.label = nodes > 0 ? fmt::format("{}, {} nodes", rule, nodes) : rule,
          .colour = series_colour(index),
          .line = Line::solid,
          .marker = series_marker(index)};
}

void add_tables(Findings& findings, const std::string& name, const std::string& title,
                const Convergence& convergence, const std::string& expected_heading) {
  Table shown{title, {"rule", "nodes"}};
  for (const Index e : convergence.elements) shown.headings.push_back("h=" + mesh_size_text(e));
  const bool stated = std::ranges::any_of(
      convergence.curves, [](const ErrorCurve& curve) { return !curve.expected.empty(); });
  shown.headings.insert(shown.headings.end(), {"order", stated ? expected_heading : ""});
  Table data{name, {"rule", "nodes", "h", "error", "order"}};
  for (const ErrorCurve& curve : convergence.curves) {
    const Cell nodes = curve.nodes > 0 ? count(curve.nodes) : Cell{};
    std::vector<Cell> row{{curve.rule}, nodes};
    for (std::size_t k = 0; k < curve.errors.size(); ++k) {
      row.push_back(scientific(curve.errors[k]));
      data.rows.push_back({{curve.rule},
                           nodes,
                           fixed(mesh_size(convergence.elements[k])),
                           row.back(),
                           fixed(order(curve, k))});
    }
    row.insert(row.end(), {data.rows.back().back(), {curve.expected}});
    shown.rows.push_back(row);
  }
  findings.shown.push_back(shown);
  findings.data.push_back(data);
}

Chart convergence_chart(const std::string& title, const Convergence& convergence) {
  Chart chart{title, {"element length h", true}, {"largest error", true}};
  for (const Index e : convergence.elements) {
    chart.x.ticks.push_back({mesh_size(e), mesh_size_text(e)});
  }
  for (const ErrorCurve& curve : convergence.curves) {
    Series series = rule_series(curve.rule, curve.nodes);
    for (std::size_t k = 0; k < curve.errors.size(); ++k) {
      series.points.emplace_back(mesh_size(convergence.elements[k]), curve.errors[k]);
    }
    series.slope_points = order(curve, curve.errors.size() - 1) ? 2 : 0;
    chart.series.push_back(series);
  }
  return chart;
}

}  // namespace qibem::paper
