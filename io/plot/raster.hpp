#pragma once

#include <span>
#include <vector>

#include "core/field/grid.hpp"
#include "io/plot/plan.hpp"

namespace qibem {

/// Values on a grid, NaN where there are none yet. They are continued beyond their part of the
/// plane, so that bands and contours run cleanly up to its edge, where they are clipped.
struct Raster {
  Grid grid;
  std::vector<double> values;

  template <class Visit>
  void for_neighbours(Index k, const Visit& visit) const {
    const Index i = k % grid.nx;
    const Index j = k / grid.nx;
    for (Index y = std::max<Index>(j - 1, 0); y < std::min(j + 2, grid.ny); ++y) {
      for (Index x = std::max<Index>(i - 1, 0); x < std::min(i + 2, grid.nx); ++x)
        visit(y * grid.nx + x);
    }
  }

  /// Gives each point without a value the mean of the finite guess(point, neighbour).
  template <class Guess>
  void extrapolate(const Guess& guess) {
    for (Index k = 0; k < grid.size(); ++k) {
      if (std::isfinite(values[k])) continue;
      double sum = 0;
      double count = 0;
      for_neighbours(k, [&](Index n) {
        const double value = guess(k, n);
        if (!std::isfinite(value)) return;
        sum += value;
        ++count;
      });
      if (count > 0) values[k] = sum / count;
    }
  }

  /// Gives each remaining point the value of the nearest that has one.
  void flood();
};

/// About a point a pixel, over the frame and a little beyond it.
Grid raster_grid(const Plan& plan);

/// The values at these points, which are not none, on the part of the grid around them.
Raster cropped(const Raster& raster, std::span<const Index> points);

}  // namespace qibem
