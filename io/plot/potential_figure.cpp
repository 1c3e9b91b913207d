#include "io/plot/potential_figure.hpp"

#include "core/field/field.hpp"
#include "io/export/crossings.hpp"
#include "io/plot/bands.hpp"
#include "io/plot/contours.hpp"

namespace qibem {
namespace {

/// The perceptually uniform map of van der Walt and Smith, from nine of its colours.
constexpr ColourMap viridis{0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c,
                            0x28ae80, 0x5ec962, 0xaddc30, 0xfde725};

/// Parts of the domain that slip between the grid's points take the boundary's values.
void mark_thin_parts(Raster& raster, std::span<const BoundarySample> samples) {
  auto& [grid, values] = raster;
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

ValueRange potential_range(const Plan& plan, Domain domain, std::span<const double> values,
                           std::span<const BoundarySample> samples) {
  ValueRange range;
  ValueRange data;
  for (const double value : values) range.add(value);
  for (const BoundarySample& sample : samples) {
    for (const double value : {sample.potential, sample.back_potential}) {
      data.add(value);
      if (plan.shows(sample.position)) range.add(value);
    }
  }
  if (domain != Domain::interior || range.empty()) return range;
  // By the maximum principle, anything beyond the data is an error of the solution.
  return {std::clamp(range.low, data.low, data.high), std::clamp(range.high, data.low, data.high)};
}

/// Whether a point of a contour lies on an edge of the grid that a cut crosses. There the contour
/// follows the jump, and is no equipotential.
bool follows_jump(const Grid& grid, const Crossings& cuts, Point p) {
  const Point cell = grid.point(grid.nx + 1) - grid.point(0);
  const double x = (p - grid.box.low).real() / cell.real();
  const double y = (p - grid.box.low).imag() / cell.imag();
  const auto node = [&](double i, double j) {
    return grid.box.low + Point(i * cell.real(), j * cell.imag());
  };
  constexpr double over = 1e-3;  // a cut may run through the grid's points
  if (std::abs(x - std::round(x)) < std::abs(y - std::round(y))) {
    return cuts.first(node(x, std::floor(y) - over), node(x, std::floor(y) + 1 + over)).has_value();
  }
  return cuts.first(node(std::floor(x) - over, y), node(std::floor(x) + 1 + over, y)).has_value();
}

SvgPath equipotential(const Plan& plan, const Grid& grid, const Crossings& cuts,
                      std::span<const std::vector<Point>> polygons) {
  SvgPath path;
  for (const std::vector<Point>& polygon : polygons) {
    std::vector<Point> run;
    for (std::size_t k = 0; k <= polygon.size(); ++k) {
      const Point p = polygon[k % polygon.size()];
      const bool breaks = follows_jump(grid, cuts, p);
      if (!breaks) run.push_back(plan.pixel(p));
      if (breaks || k == polygon.size()) path.polyline(simplified(std::exchange(run, {}), 0.07));
    }
  }
  return path;
}

/// Each band is painted over all those below it, so no seams show between them.
void draw_bands(Svg& svg, const Plan& plan, const Boundary& boundary, const Raster& raster,
                const Bands& bands) {
  const Crossings cuts(boundary, is_cut, 1e-3 * plan.pixel_size());
  svg.begin_clip(plan.domain(boundary));
  svg.rect(plan.frame(), {.fill = bands.colour(0)});
  for (Index band = 1; band < bands.count(); ++band) {
    // The nudge keeps a part that is constant at this very level from breaking into specks.
    const double level = bands.edges[band] - 2e-5 * bands.width();
    const std::vector<std::vector<Point>> polygons = contours(raster.grid, raster.values, level);
    const bool light = bands.fraction(level) > 0.6;
    Paint line{.stroke = light ? "#000" : "#fff", .width = 0.6};
    svg.begin_group({{"stroke-opacity", light ? "0.35" : "0.45"}});
    if (cuts.empty()) {
      line.fill = bands.colour(band);
      svg.path(band_outline(plan, polygons), line);
    } else {
      svg.path(band_outline(plan, polygons), {.fill = bands.colour(band)});
      svg.path(equipotential(plan, raster.grid, cuts, polygons), line);
    }
    svg.end_group();
  }
  svg.end_group();
}

}  // namespace

Figure potential_figure(const Solution& solution, const Executor& executor,
                        const std::string& title, const std::optional<Box>& window) {
  const Boundary& boundary = solution.boundary;
  const Plan plan(default_box(boundary), window);
  Raster raster{raster_grid(plan), {}};
  const std::vector<FieldValue> field = evaluate_field(solution, raster.grid.points(), executor);
  for (const FieldValue& value : field) raster.values.push_back(value.potential);
  const std::vector<BoundarySample> samples = boundary_samples(solution, 20000);
  const ValueRange range = potential_range(plan, boundary.domain, raster.values, samples);
  std::optional<Bands> bands;
  if (!range.empty()) bands.emplace(range, viridis, plan.frame().height);
  raster.extrapolate([&](Index k, Index n) {
    return field[n].potential + dot(field[n].gradient, raster.grid.point(k) - raster.grid.point(n));
  });
  mark_thin_parts(raster, samples);
  raster.flood();
  return band_figure(plan, boundary, title, bands,
                     [plan, raster, &boundary](Svg& svg, const Bands& shown) {
                       draw_bands(svg, plan, boundary, raster, shown);
                     });
}

}  // namespace qibem
