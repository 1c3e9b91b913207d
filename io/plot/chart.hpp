#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/plot/scale.hpp"
#include "io/plot/svg.hpp"

namespace qibem {

enum class Marker { none, circle, square, triangle, diamond, wedge, cross, plus };
enum class Line { none, solid, dashed, dotted, dash_dot };

/// Colour i of a cycle that stays distinct under the common kinds of colour blindness.
std::string series_colour(int index);
/// Marker i of a cycle through all but Marker::none.
Marker series_marker(int index);

struct Series {
  std::string label{};  ///< empty: not in the legend
  /// As (x, y). A point that the axes cannot show (NaN, or 0 on a log axis) leaves a gap.
  std::vector<Point> points{};
  std::string colour{};  ///< by default series_colour() of its place in the chart
  /// By default solid, and another pattern each time that the colours start again.
  std::optional<Line> line{};
  Marker marker = Marker::none;
  /// On log-log axes, the legend gives the slope fitted to this many of the last points.
  int slope_points = 0;
};

struct Chart {
  std::string title{};
  Axis x{};
  Axis y{};
  std::vector<Series> series{};
  bool equal_scales = false;  ///< shrinks the axes until a unit is as long on both
};

/// The least-squares slope of log y against log x, over the points where both exist.
std::optional<double> log_log_slope(std::span<const Point> points);

/// Draws everything inside `area`. The legend stands beside the axes, so it covers no data.
void draw_chart(Svg& svg, const Rect& area, const Chart& chart);

/// A whole SVG document.
std::string chart_document(const Chart& chart, double width = 760, double height = 460);

}  // namespace qibem
