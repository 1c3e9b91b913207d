#pragma once

#include <cmath>
#include <vector>

#include "core/section/slabs.hpp"

namespace qibem {

/// Evenly spaced points at which to evaluate a field.
struct Grid {
  Index nx = 0;
  Index ny = 0;
  Box box;

  [[nodiscard]] Index size() const { return nx * ny; }
  /// Row by row from the lower left corner, with both edges of the box included.
  [[nodiscard]] Point point(Index k) const {
    const auto along = [](double low, double high, Index i, Index count) {
      return std::lerp(low, high,
                       count == 1 ? 0.5 : static_cast<double>(i) / static_cast<double>(count - 1));
    };
    return {along(box.low.real(), box.high.real(), k % nx, nx),
            along(box.low.imag(), box.high.imag(), k / nx, ny)};
  }
  [[nodiscard]] std::vector<Point> points() const {
    std::vector<Point> all(size());
    for (Index k = 0; k < size(); ++k) all[k] = point(k);
    return all;
  }
};

/// The part of the domain worth looking at: all of an interior one, and of any other the
/// curves with half their diameter around them.
inline Box default_box(const Boundary& boundary) {
  const double margin = boundary.domain == Domain::interior ? 0 : 0.5 * boundary.box.diameter();
  return with_margin(boundary, margin);
}

}  // namespace qibem
