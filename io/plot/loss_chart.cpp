#include "io/plot/loss_chart.hpp"

#include <functional>

#include "core/base/si_prefix.hpp"
#include "io/report/line_summary.hpp"

namespace qibem {
namespace {

std::pair<double, double> frequency_range(const TransmissionLine& line) {
  const auto first = std::ranges::upper_bound(line.frequencies, 0.0);
  if (line.frequencies.end() - first > 1) return {*first, line.frequencies.back()};
  const double high = line.highest_frequency.value_or(2e10);
  const double low =
      std::clamp(line.skin ? line.skin->lowest_frequency : 0, high / 1e4, high / 100);
  if (first == line.frequencies.end()) return {low, high};
  return {std::min(low, *first), std::max(high, *first)};
}

/// It tells of a limit that the chart passes.
std::string loss_title(const TransmissionLine& line, double low, double high) {
  std::string limits;
  if (line.skin && low < line.skin->lowest_frequency)
    limits += " from " + with_prefix(line.skin->lowest_frequency, "Hz", 2);
  if (line.highest_frequency && high > *line.highest_frequency)
    limits += " up to " + with_prefix(*line.highest_frequency, "Hz", 2);
  return limits.empty() ? "Loss" : "Loss (it holds" + limits + ")";
}

}  // namespace

Chart loss_chart(const TransmissionLine& line, std::span<const Index> shown) {
  constexpr int steps = 100;
  const std::vector<Mode> modes = modes_of(line);
  const std::pair<double, double> range = frequency_range(line);
  Chart chart{.title = loss_title(line, range.first, range.second),
              .x = {"frequency, Hz", true, range.first, range.second},
              .y = {"attenuation, dB/m", true}};
  const auto add = [&](std::string label, Index k, Line style, auto part) {
    Series series{.label = std::move(label), .line = style};
    for (int step = 0; step <= steps; ++step) {
      const double f = range.first * std::pow(range.second / range.first, double(step) / steps);
      series.points.emplace_back(f, std::invoke(part, attenuation(line, modes[k], f)));
    }
    if (series.points.back().imag() > 0) chart.series.push_back(std::move(series));
  };
  for (const Index k : shown)
    add(line.size() > 1 ? mode_name(line, modes, k) : "total", k, Line::solid, &Attenuation::total);
  if (shown.size() > 1) return chart;
  add("in metal", shown.front(), Line::dashed, &Attenuation::conductor);
  add("in dielectrics", shown.front(), Line::dotted, &Attenuation::dielectric);
  return chart;
}

}  // namespace qibem
