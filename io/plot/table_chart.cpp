#include "io/plot/table_chart.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

namespace qibem {
namespace {

constexpr std::size_t most_markers = 40;

std::set<double> values_in(Rows rows, const std::string& column) {
  std::set<double> values;
  for (const Row& row : rows) {
    if (const std::optional<double> value = number_in(row, column)) values.insert(*value);
  }
  return values;
}

/// Whether the values span a decade, and their median is nearer the middle of a logarithmic axis
/// than that of a linear one.
bool suits_log_axis(const std::set<double>& values) {
  if (values.size() < 3) return false;
  const double low = *values.begin();
  const double high = *values.rbegin();
  if (low <= 0 || high < 10 * low) return false;
  const auto at = [&](std::size_t k) { return *std::next(values.begin(), k); };
  const double median = std::sqrt(at(values.size() / 2)) * std::sqrt(at((values.size() - 1) / 2));
  return std::abs(std::log(median / low) / std::log(high / low) - 0.5) <
         std::abs((median - low) / (high - low) - 0.5);
}

}  // namespace

Chart table_chart(Rows rows, const Origin& origin, const std::string& column) {
  std::vector<std::string> others = origin.swept;
  std::erase_if(others, [&](const std::string& name) { return values_in(rows, name).size() < 2; });
  const std::string across = others.empty() ? origin.swept.back() : others.back();
  std::erase(others, across);

  std::map<std::vector<double>, Series> curves;
  for (const Row& row : rows) {
    const std::optional<double> x = number_in(row, across);
    if (!x) continue;
    std::vector<double> key(others.size());
    std::ranges::transform(others, key.begin(), [&](const std::string& name) {
      return number_in(row, name).value_or(0);
    });
    Series& curve = curves[key];
    curve.label = case_label(row, others);
    curve.points.emplace_back(*x, number_in(row, column).value_or(NAN));
  }
  const std::set<double> heights = values_in(rows, column);
  Chart chart{.title = column + " against " + across,
              .x = {across, suits_log_axis(values_in(rows, across))},
              .y = {column, suits_log_axis(heights) && *heights.rbegin() > 100 * *heights.begin()}};
  for (auto& [key, curve] : curves) {
    std::ranges::sort(curve.points, {}, [](Point point) { return point.real(); });
    if (curve.points.size() <= most_markers)
      curve.marker = series_marker(static_cast<int>(chart.series.size()));
    chart.series.push_back(std::move(curve));
  }
  return chart;
}

}  // namespace qibem
