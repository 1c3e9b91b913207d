#pragma once

#include <functional>
#include <span>
#include <string>

#include "io/plot/chart.hpp"

namespace qibem {

/// One figure of a picture, with all its labels.
struct Figure {
  double width = 0;
  double height = 0;
  /// Draws with the upper left corner at the origin, given the width that it may use.
  std::function<void(Svg&, double width)> draw;
  bool stretches = false;  ///< takes a row of its own, and all of its width
};

Figure chart_figure(Chart chart, double height);

/// A whole SVG document with the figures in rows, as many in each as fit.
std::string sheet_document(std::span<const Figure> figures, std::string_view title);

}  // namespace qibem
