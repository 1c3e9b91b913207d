#include "io/plot/field_figures.hpp"

#include "core/field/field.hpp"
#include "io/plot/bands.hpp"
#include "io/plot/contours.hpp"
#include "io/plot/field_lines.hpp"
#include "io/plot/section_style.hpp"
#include "io/report/digits.hpp"

namespace qibem {
namespace {

/// From light to dark, so that a strong field stands out.
constexpr ColourMap embers{0xfffbe6, 0xfee9ab, 0xfdcc74, 0xf9a44f, 0xee7942,
                           0xd85149, 0xb2345b, 0x822468, 0x4a1763};
constexpr Index wanted_field_lines = 40;
constexpr const char* field_line_colour = "#1f5fa8";

struct StrengthScale {
  ValueRange range;
  bool logarithmic = false;
  bool cuts_peaks = false;
};

/// The top is the greatest strength, unless that is far above all but a hundredth of the area.
StrengthScale strength_scale(std::vector<double> strengths, double noise) {
  std::erase_if(strengths, [](double value) { return !std::isfinite(value); });
  if (strengths.empty()) return {};
  std::ranges::sort(strengths);
  const auto quantile = [&](double share) {
    return strengths[std::llround(share * static_cast<double>(strengths.size() - 1))];
  };
  if (quantile(1) <= noise) return {{0, 0}};
  const double bulk = quantile(0.99) > noise ? quantile(0.99) : quantile(1);
  const bool cuts_peaks = quantile(1) > 2 * bulk;
  const double top = cuts_peaks ? 1.5 * bulk : quantile(1);
  const auto vanishing = std::ranges::upper_bound(strengths, 1e-6 * top);
  strengths.erase(strengths.begin(), vanishing);  // as inside a shell
  if (quantile(0.5) > top / 12) return {{0, top}, false, cuts_peaks};
  return {{std::max(quantile(0.02), 1e-4 * top), top}, true, cuts_peaks};
}

Bands strength_bands(const StrengthScale& scale, double bar_height) {
  if (!scale.logarithmic) return {scale.range, embers, bar_height};
  const auto [low, high] = scale.range;
  Bands bands({std::log10(low), std::log10(high)}, embers, bar_height);
  bands.ticks = Scale({.log = true, .low = low, .high = high}, {})
                    .ticks(std::min(8, static_cast<int>(bar_height / 40)));
  for (Tick& tick : bands.ticks) tick.value = std::log10(tick.value);
  return bands;
}

/// The strength jumps between materials, so each has a raster of its own.
struct StrengthLayer {
  SvgPath area;
  Raster raster;
};

std::vector<StrengthLayer> strength_layers(const Plan& plan, const Boundary& boundary,
                                           const Raster& all, std::span<const FieldValue> field) {
  std::vector<std::vector<Index>> in_medium(boundary.media.size());
  for (Index k = 0; k < all.grid.size(); ++k) {
    if (std::isfinite(all.values[k])) in_medium[field[k].medium].push_back(k);
  }
  std::vector<StrengthLayer> layers;
  for (const Material& material : materials_of(boundary)) {
    std::vector<Index> points;
    for (const Index medium : material.media)
      points.insert(points.end(), in_medium[medium].begin(), in_medium[medium].end());
    if (points.empty()) continue;
    Raster raster = cropped(all, points);
    // Linear continuation, from the neighbour and the point beyond it.
    raster.extrapolate([known = raster.values](Index k, Index n) {
      const Index beyond = 2 * n - k;
      return beyond < 0 || beyond >= std::ssize(known) ? std::nan("")
                                                       : 2 * known[n] - known[beyond];
    });
    raster.flood();
    layers.push_back({material_area(plan, boundary, material), std::move(raster)});
  }
  return layers;
}

void draw_strength(Svg& svg, const Plan& plan, const StrengthLayer& layer, const Bands& bands) {
  svg.begin_clip(layer.area);
  svg.rect(plan.frame(), {.fill = bands.colour(0)});
  for (Index band = 1; band < bands.count(); ++band) {
    // The nudge keeps a uniform field of this very strength from breaking into specks.
    const double level = bands.edges[band] - 1e-3 * bands.width();
    svg.path(band_outline(plan, contours(layer.raster.grid, layer.raster.values, level)),
             {.fill = bands.colour(band)});
  }
  svg.end_group();
}

/// The label stands toward the middle of the frame, on a white ground.
void mark_peak(Svg& svg, const Plan& plan, const PeakField& peak) {
  constexpr double size = 11;
  const Point at = plan.pixel(peak.at);
  const Rect& frame = plan.frame();
  const std::string label =
      peak.value ? "peak " + held_digits(*peak.value, *peak.value * std::max(peak.estimate, 5e-5))
                 : "unbounded";
  const double width = text_width(label, size) + 6;
  const Rect ground{at.real() + (at.real() < frame.x + frame.width / 2 ? 9 : -9 - width),
                    at.imag() + (at.imag() < frame.y + frame.height / 2 ? 3 : -19), width, 16};
  svg.circle(at, 6, {.stroke = "#fff", .width = 3.5});
  svg.circle(at, 6, {.stroke = field_line_colour, .width = 1.5});
  svg.rect(ground, {.fill = "#fff", .opacity = 0.85});
  svg.text({ground.x + width / 2, ground.y + 12}, label, {.size = size, .anchor = Anchor::middle});
}

/// An arrowhead halfway along a line of pixels, if there is room.
void add_arrowhead(SvgPath& heads, std::span<const Point> pixels) {
  double rest = 0;
  for (std::size_t k = 1; k < pixels.size(); ++k) rest += length(pixels[k] - pixels[k - 1]) / 2;
  if (rest < 10) return;
  for (std::size_t k = 1; k < pixels.size(); ++k) {
    const Point step = pixels[k] - pixels[k - 1];
    if (rest < length(step)) {
      const Point along = step / length(step);
      const Point at = pixels[k - 1] + rest * along;
      heads.polygon(
          std::array{at + 3.5 * along, at + Point(-3, 2.2) * along, at + Point(-3, -2.2) * along});
      return;
    }
    rest -= length(step);
  }
}

}  // namespace

Figure strength_figure(const Solution& solution, const std::optional<PeakField>& peak,
                       const Executor& executor, const std::optional<std::string>& title,
                       const std::optional<Box>& window) {
  const Boundary& boundary = solution.boundary;
  const Plan plan(default_box(boundary), window);
  Raster all{raster_grid(plan), {}};
  const std::vector<FieldValue> field = evaluate_field(solution, all.grid.points(), executor);
  double noise = 0;
  for (const FieldValue& value : field) {
    all.values.push_back(std::abs(value.gradient));
    noise = std::fmax(noise, 1e-8 * std::abs(value.potential) / boundary.box.diameter());
  }
  const StrengthScale scale = strength_scale(all.values, noise);
  std::optional<Bands> bands;
  if (!scale.range.empty()) bands = strength_bands(scale, plan.frame().height);
  if (scale.logarithmic) {
    for (double& value : all.values) value = std::log10(std::max(value, scale.range.low / 2));
  }
  Figure figure = band_figure(
      plan, boundary,
      title.value_or(scale.cuts_peaks ? "Field strength (peaks cut off)" : "Field strength"), bands,
      [plan, layers = strength_layers(plan, boundary, all, field)](Svg& svg, const Bands& shown) {
        for (const StrengthLayer& layer : layers) draw_strength(svg, plan, layer, shown);
      });
  if (!peak || peak->value == 0.0 || !plan.shows(peak->at)) return figure;
  figure.draw = [plan, peak, draw = figure.draw](Svg& svg, double width) {
    draw(svg, width);
    mark_peak(svg, plan, *peak);
  };
  return figure;
}

Figure lines_figure(const Solution& solution, const Executor& executor, const std::string& title,
                    const std::optional<Box>& window) {
  const Boundary& boundary = solution.boundary;
  const Plan plan(default_box(boundary), window);
  SvgPath lines;
  SvgPath heads;
  for (std::vector<Point>& line :
       field_lines(solution, plan.view(), plan.pixel_size(), wanted_field_lines, executor)) {
    for (Point& p : line) p = plan.pixel(p);
    lines.polyline(simplified(line, 0.03));
    add_arrowhead(heads, line);
  }
  const Key key = section_key(boundary);
  return {key.width(plan), key.height(plan), [=, &boundary](Svg& svg, double) {
            svg.begin_clip(plan.frame());
            draw_materials(svg, plan, boundary);
            svg.path(lines, {.stroke = field_line_colour, .width = 0.9});
            svg.begin_group({{"fill-rule", "nonzero"}});
            svg.path(heads, {.fill = field_line_colour});
            svg.end_group();
            draw_section(svg, plan, boundary);
            svg.end_group();
            plan.draw_frame(svg, title, key.width(plan));
            key.draw(svg, plan);
          }};
}

}  // namespace qibem
