#include "io/plot/result_charts.hpp"

#include "core/geometry/box_tree.hpp"
#include "core/quadrature/gauss.hpp"
#include "io/export/samples.hpp"

namespace qibem {
namespace {

constexpr Index most_series = 14;

/// The least and the greatest of (value, weight) pairs, but for this share of the weight at each
/// end.
std::pair<double, double> bulk(std::vector<std::pair<double, double>> weighted, double share) {
  std::ranges::sort(weighted);
  double total = 0;
  for (const auto& [value, weight] : weighted) total += weight;
  std::pair range{0.0, 0.0};
  double before = 0;
  for (const auto& [value, weight] : weighted) {
    if (before <= share * total) range.first = value;
    if (before <= (1 - share) * total) range.second = value;
    before += weight;
  }
  return range;
}

/// A range that includes zero, and on which rounding noise looks flat.
void set_range(Chart& chart, std::span<const BoundarySample> samples, double model_size) {
  Point peaks;  // the lowest and the highest
  Point shown;
  double noise = 0;
  for (auto first = samples.begin(); first != samples.end();) {
    std::vector<std::pair<double, double>> weighted;
    auto sample = first;
    for (; sample != samples.end() && sample->curve == first->curve; ++sample) {
      if (!std::isfinite(sample->density)) continue;
      weighted.emplace_back(sample->density,
                            sample->arc_length - (sample == first ? 0 : (sample - 1)->arc_length));
      peaks = {std::min(peaks.real(), sample->density), std::max(peaks.imag(), sample->density)};
      noise = std::max(noise, 1e-6 * std::abs(sample->potential) / model_size);
    }
    const auto [low, high] = bulk(std::move(weighted), 0.01);
    shown = {std::min(shown.real(), low), std::max(shown.imag(), high)};
    first = sample;
  }
  const double allowance = 0.5 * (shown.imag() - shown.real()) + noise;
  const bool cut_below = peaks.real() < shown.real() - 2 * allowance;
  const bool cut_above = peaks.imag() > shown.imag() + 2 * allowance;
  const double low = cut_below ? shown.real() - allowance / 2 : peaks.real();
  const double high = cut_above ? shown.imag() + allowance / 2 : peaks.imag();
  const double margin = std::max(0.06 * (high - low), noise);
  chart.y.low = low - margin;
  chart.y.high = high + margin;
  if (cut_below || cut_above) chart.title += " (peaks cut off)";
}

/// Drops the samples outside a box, and counts arc lengths over the rest alone. Returns those of
/// the curves.
std::vector<double> keep_within(const Box& box, Index curves,
                                std::vector<BoundarySample>& samples) {
  std::vector<BoundarySample> kept;
  std::vector<double> lengths(curves);
  const auto inside = [&](std::size_t k) { return distance(box, samples[k].position) == 0; };
  for (std::size_t k = 0; k < samples.size(); ++k) {
    if (!inside(k)) continue;
    double& along = lengths[samples[k].curve];
    if (k > 0 && inside(k - 1) && samples[k - 1].curve == samples[k].curve)
      along += samples[k].arc_length - samples[k - 1].arc_length;
    kept.emplace_back(samples[k]).arc_length = along;
  }
  samples = std::move(kept);
  return lengths;
}

double density_at(const Solution& solution, Index curve, Extended t) {
  const CurveSpace& space = solution.space.on(curve);
  const Range unknowns = solution.space.unknowns(curve);
  const Index e = space.element_at(t);
  return space.evaluate(std::span(solution.coefficients).subspan(unknowns.begin, unknowns.size()),
                        e, 2 * (t - space.mesh().breaks[e]) / space.mesh().element_length(e) - 1);
}

}  // namespace

Chart density_chart(const Solution& solution) {
  const Boundary& boundary = solution.boundary;
  const bool only_interfaces = std::ranges::all_of(boundary.curves, is_interface);
  const auto shown = [&](const Curve& curve) { return only_interfaces || !is_interface(curve); };
  const bool named = !only_interfaces && std::ssize(boundary.conductors) <= most_series &&
                     boundary.conductors.size() > 1;
  Chart chart{.title = "Density",
              .x = {.label = std::ranges::count_if(boundary.curves, shown) > 1
                                 ? "arc length, one curve after another"
                                 : "arc length",
                    .low = 0},
              .y = {.label = "\u2202u/\u2202n"}};
  for (const std::string& name : named ? boundary.conductors : std::vector<std::string>(1)) {
    chart.series.push_back({.label = name, .line = Line::solid});
  }
  std::vector<BoundarySample> samples = boundary_samples(solution, 4000);
  std::erase_if(samples,
                [&](const BoundarySample& at) { return !shown(boundary.curves[at.curve]); });
  std::vector<double> lengths;
  if (boundary.cut.empty()) {
    for (const Curve& curve : boundary.curves)
      lengths.push_back(shown(curve) ? arc_length(curve) : 0);
  } else {
    lengths = keep_within(default_box(boundary), std::ssize(boundary.curves), samples);
  }
  std::vector<double> starts{0};
  for (const double own : lengths) starts.push_back(starts.back() + own);
  chart.x.high = starts.back();
  std::pair<Index, Index> stretch{-1, -1};
  for (const BoundarySample& sample : samples) {
    const Index conductor = conductor_of(solution, sample);
    std::vector<Point>& points = chart.series[named ? conductor : 0].points;
    if (stretch != std::pair{sample.curve, conductor}) points.emplace_back(std::nan(""), 0);
    stretch = {sample.curve, conductor};
    points.emplace_back(starts[sample.curve] + sample.arc_length, sample.density);
  }
  set_range(chart, samples, boundary.box.diameter());
  return chart;
}

double density_change(const Solution& coarse, const Solution& fine) {
  const GaussRule& rule = gauss_rule(fine.space.degree() + 2);
  double change = 0;
  double norm = 0;
  for (Index c = 0; c < fine.space.curves(); ++c) {
    const Mesh& mesh = fine.space.on(c).mesh();
    const Curve& curve = fine.boundary.curves[c];
    for (Index e = 0; e < mesh.elements(); ++e) {
      const double chord =
          length(point_at(curve, mesh.breaks[e + 1]) - point_at(curve, mesh.breaks[e]));
      for (int k = 0; k < rule.size(); ++k) {
        const Extended t = mesh.breaks[e] + 0.5 * (1 + rule.nodes[k]) * mesh.element_length(e);
        const double value = density_at(fine, c, t);
        change += chord * rule.weights[k] * std::abs(value - density_at(coarse, c, t));
        norm += chord * rule.weights[k] * std::abs(value);
      }
    }
  }
  return norm > 0 ? change / norm : 0;
}

Chart convergence_chart(std::span<const Report> levels, std::span<const double> changes) {
  Chart chart{.title = "Convergence",
              .x = {.label = "unknowns", .log = true},
              .y = {.label = "relative error", .log = true}};
  const auto add = [&](const char* label, const auto& value_of) {
    Series series{.label = label,
                  .marker = series_marker(static_cast<int>(chart.series.size())),
                  .slope_points = 3};
    for (std::size_t k = 0; k < levels.size(); ++k) {
      if (const std::optional<double> value = value_of(k))
        series.points.emplace_back(levels[k].dofs, *value);
    }
    if (!series.points.empty()) chart.series.push_back(std::move(series));
  };
  add("density, in arc length", [&](std::size_t k) { return levels[k].error; });
  // At a nearly constant speed the two measures agree, and the second line would hide the first.
  const bool differ = std::ranges::any_of(levels, [](const Report& level) {
    return level.error && level.error_parametric &&
           std::abs(*level.error_parametric - *level.error) > 0.1 * *level.error;
  });
  if (differ) {
    add("density, in the parameter", [&](std::size_t k) { return levels[k].error_parametric; });
  }
  add("estimate", [&](std::size_t k) { return levels[k].estimate; });
  add("density, against next level",
      [&](std::size_t k) { return k < changes.size() ? std::optional(changes[k]) : std::nullopt; });
  return chart;
}

}  // namespace qibem
