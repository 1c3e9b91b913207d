#include "io/plot/potential_figure.hpp"

#include <fmt/format.h>

#include <array>

#include "core/field/field.hpp"
#include "io/plot/contours.hpp"
#include "io/plot/plan.hpp"

namespace qibem {
namespace {

constexpr double cell_pixels = 1.25;
constexpr double bar_width = 16;

/// The perceptually uniform map of van der Walt and Smith, from nine of its colours.
std::string viridis(double fraction) {
  constexpr std::array stops{0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c,
                             0x28ae80, 0x5ec962, 0xaddc30, 0xfde725};
  const double x = 8 * std::clamp(fraction, 0.0, 1.0);
  const int k = std::min(7, static_cast<int>(x));
  const auto channel = [&](int shift) {
    return std::lround(std::lerp(stops[k] >> shift & 255, stops[k + 1] >> shift & 255, x - k));
  };
  return fmt::format("#{:02x}{:02x}{:02x}", channel(16), channel(8), channel(0));
}

struct Interval {
  double low = infinity;
  double high = -infinity;

  void add(double value) {
    if (!std::isfinite(value)) return;
    low = std::min(low, value);
    high = std::max(high, value);
  }
};

/// The potential on a grid, continued a little way out of the domain so that bands and
/// equipotentials run cleanly up to the boundary, where they are clipped.
class Raster {
 public:
  Raster(const Solution& solution, const Plan& plan, const Executor& executor) {
    const Rect& frame = plan.frame();
    const Point margin = (plan.view().high - plan.view().low).real() / frame.width * Point(2, 2);
    grid = {static_cast<Index>(frame.width / cell_pixels),
            static_cast<Index>(frame.height / cell_pixels),
            {plan.view().low - margin, plan.view().high + margin}};
    const std::vector<FieldValue> field = evaluate_field(solution, grid.points(), executor);
    for (const FieldValue& value : field) {
      values.push_back(value.potential);
      range.add(value.potential);
    }
    const std::vector<BoundarySample> samples = boundary_samples(solution, 20000);
    Interval data;
    for (const BoundarySample& sample : samples) {
      data.add(sample.potential);
      if (plan.shows(sample.position)) range.add(sample.potential);
    }
    if (solution.boundary.domain == Domain::interior && range.low <= range.high) {
      // By the maximum principle, anything beyond the data is an error of the solution.
      range = {std::clamp(range.low, data.low, data.high),
               std::clamp(range.high, data.low, data.high)};
    }
    extrapolate(field);
    mark_thin_parts(samples);
    flood();
  }

  Grid grid;
  std::vector<double> values;
  Interval range;

 private:
  template <class Visit>
  void for_neighbours(Index k, const Visit& visit) const {
    const Index i = k % grid.nx;
    const Index j = k / grid.nx;
    for (Index y = std::max<Index>(j - 1, 0); y < std::min(j + 2, grid.ny); ++y) {
      for (Index x = std::max<Index>(i - 1, 0); x < std::min(i + 2, grid.nx); ++x)
        visit(y * grid.nx + x);
    }
  }

  void extrapolate(std::span<const FieldValue> field) {
    for (Index k = 0; k < grid.size(); ++k) {
      if (std::isfinite(values[k])) continue;
      double sum = 0;
      double count = 0;
      for_neighbours(k, [&](Index n) {
        const double guess =
            field[n].potential + dot(field[n].gradient, grid.point(k) - grid.point(n));
        if (!std::isfinite(guess)) return;
        sum += guess;
        ++count;
      });
      if (count > 0) values[k] = sum / count;
    }
  }

  /// Parts of the domain that slip between the grid's points take the boundary's values.
  void mark_thin_parts(std::span<const BoundarySample> samples) {
    const Point extent = grid.box.high - grid.box.low;
    for (const BoundarySample& sample : samples) {
      const Point offset = sample.position - grid.box.low;
      const double x = offset.real() / extent.real();
      const double y = offset.imag() / extent.imag();
      if (!(x >= 0 && x <= 1 && y >= 0 && y <= 1)) continue;
      const Index k = std::lround(y * static_cast<double>(grid.ny - 1)) * grid.nx +
                      std::lround(x * static_cast<double>(grid.nx - 1));
      if (!std::isfinite(values[k])) values[k] = sample.potential;
    }
  }

  /// Gives each remaining point the value of the nearest that has one.
  void flood() {
    std::vector<Index> queue;
    for (Index k = 0; k < grid.size(); ++k) {
      if (std::isfinite(values[k])) queue.push_back(k);
    }
    for (std::size_t head = 0; head < queue.size(); ++head) {
      const double value = values[queue[head]];
      for_neighbours(queue[head], [&](Index n) {
        if (std::isfinite(values[n])) return;
        values[n] = value;
        queue.push_back(n);
      });
    }
  }
};

/// Band k lies between edges k and k + 1. A constant potential has one band, of no width.
struct Bands {
  std::vector<double> edges;
  std::vector<Tick> ticks;

  explicit Bands(Interval range, double bar_height) {
    const double width = range.high - range.low;
    if (!(width > 1e-9 * std::max(-range.low, range.high) && width > 1e-290 && width < infinity)) {
      edges = {range.low, range.low};
      ticks = linear_ticks(range.low, range.low, 1);
      return;
    }
    edges = {range.low};
    for (const Tick& tick : linear_ticks(range.low, range.high, 20)) {
      if (std::min(tick.value - range.low, range.high - tick.value) > 2e-3 * width)
        edges.push_back(tick.value);
    }
    edges.push_back(range.high);
    ticks = linear_ticks(range.low - 2e-3 * width, range.high + 2e-3 * width,
                         std::min(8, static_cast<int>(bar_height / 40)));
  }

  [[nodiscard]] Index count() const { return std::ssize(edges) - 1; }
  [[nodiscard]] double width() const { return edges.back() - edges.front(); }
  [[nodiscard]] double fraction(double value) const {
    return width() > 0 ? (value - edges.front()) / width() : 0.5;
  }
  [[nodiscard]] std::string colour(Index band) const {
    return viridis((fraction(edges[band]) + fraction(edges[band + 1])) / 2);
  }
};

/// Each band is painted over all those below it, so no seams show between them.
void draw_bands(Svg& svg, const Plan& plan, const Raster& raster, const Bands& bands) {
  svg.rect(plan.frame(), {.fill = bands.colour(0)});
  for (Index band = 1; band < bands.count(); ++band) {
    SvgPath region;
    // The nudge keeps a part that is constant at this very level from breaking into specks.
    const double level = bands.edges[band] - 2e-5 * bands.width();
    for (std::vector<Point>& polygon : contours(raster.grid, raster.values, level)) {
      for (Point& p : polygon) p = plan.pixel(p);
      region.polygon(simplified(polygon, 0.07));
    }
    const bool light = bands.fraction(level) > 0.6;
    svg.begin_group({{"stroke-opacity", light ? "0.35" : "0.45"}});
    svg.path(region, {.stroke = light ? "#000" : "#fff", .width = 0.6, .fill = bands.colour(band)});
    svg.end_group();
  }
}

void draw_colour_bar(Svg& svg, const Rect& bar, const Bands& bands) {
  const auto y_of = [&](double value) { return bar.bottom() - bar.height * bands.fraction(value); };
  for (Index band = 0; band < bands.count(); ++band) {
    const double bottom = band == 0 ? bar.bottom() : y_of(bands.edges[band]);
    svg.rect({bar.x, bar.y, bar.width, bottom - bar.y}, {.fill = bands.colour(band)});
  }
  SvgPath marks;
  for (const Tick& tick : bands.ticks) {
    const double y = y_of(tick.value);
    marks.move_to({bar.right(), y}).line_to({bar.right() + 4, y});
    svg.text({bar.right() + 7, y + 4}, tick.label, {}, tick.exponent);
  }
  svg.path(marks.rect(bar), {.stroke = "#444"});
}

}  // namespace

Figure potential_figure(const Solution& solution, const Executor& executor,
                        const std::string& title, const std::optional<Box>& window) {
  const Boundary& boundary = solution.boundary;
  const Plan plan(default_box(boundary), window);
  const Raster raster(solution, plan, executor);
  const Bands bands(raster.range, plan.frame().height);
  const Rect bar{plan.frame().right() + 16, plan.frame().y, bar_width, plan.frame().height};
  double labels = 0;
  for (const Tick& tick : bands.ticks) labels = std::max(labels, tick_width(tick));
  const double width = bar.right() + labels + 20;
  return {width, plan.height(), [=, &boundary](Svg& svg, double) {
            svg.begin_clip(plan.frame());
            if (raster.range.low <= raster.range.high) {
              svg.begin_clip(plan.domain(boundary));
              draw_bands(svg, plan, raster, bands);
              svg.end_group();
            }
            svg.path(plan.curves(boundary),
                     {.stroke = "#111", .width = boundary.curves.size() > 50 ? 0.6 : 1.3});
            svg.end_group();
            plan.draw_frame(svg, title, width);
            if (raster.range.low <= raster.range.high) draw_colour_bar(svg, bar, bands);
          }};
}

}  // namespace qibem
