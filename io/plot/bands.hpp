#pragma once

// Figures that show a value over the plane in bands of colour, with a colour bar.

#include <array>

#include "io/plot/raster.hpp"
#include "io/plot/sheet.hpp"

namespace qibem {

struct ValueRange {
  double low = infinity;
  double high = -infinity;

  void add(double value) {
    if (!std::isfinite(value)) return;
    low = std::min(low, value);
    high = std::max(high, value);
  }
  [[nodiscard]] bool empty() const { return low > high; }
};

/// Colours as 0xRRGGBB, evenly spaced from the lowest value to the highest.
using ColourMap = std::array<int, 9>;

/// Band k lies between edges k and k + 1. A constant value has one band, of no width.
struct Bands {
  std::vector<double> edges;
  std::vector<Tick> ticks;
  ColourMap colours;

  /// About 20, between round values.
  Bands(ValueRange range, const ColourMap& map, double bar_height);

  [[nodiscard]] Index count() const { return std::ssize(edges) - 1; }
  [[nodiscard]] double width() const { return edges.back() - edges.front(); }
  [[nodiscard]] double fraction(double value) const {
    return width() > 0 ? (value - edges.front()) / width() : 0.5;
  }
  [[nodiscard]] std::string colour(Index band) const;
};

/// The polygons in pixels.
SvgPath band_outline(const Plan& plan, std::vector<std::vector<Point>> polygons);

/// Draws the frame, what paint() puts in it, the curves over that, and the colour bar. Without
/// bands there is nothing to paint. The boundary must outlive the figure.
Figure band_figure(const Plan& plan, const Boundary& boundary, const std::string& title,
                   const std::optional<Bands>& bands,
                   const std::function<void(Svg&, const Bands&)>& paint);

}  // namespace qibem
