#include "io/plot/raster.hpp"

namespace qibem {

void Raster::flood() {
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

Grid raster_grid(const Plan& plan) {
  constexpr double cell_pixels = 1.25;
  const Point margin = plan.pixel_size() * Point(2, 2);
  return {static_cast<Index>(plan.frame().width / cell_pixels),
          static_cast<Index>(plan.frame().height / cell_pixels),
          {plan.view().low - margin, plan.view().high + margin}};
}

Raster cropped(const Raster& raster, std::span<const Index> points) {
  constexpr Index margin = 8;  // for the pointed ends of an area, which slip between the points
  const Grid& grid = raster.grid;
  Range columns{grid.nx, 0};
  Range rows{grid.ny, 0};
  const auto widen = [](Range& range, Index i, Index count) {
    range = {std::min(range.begin, std::max<Index>(i - margin, 0)),
             std::max(range.end, std::min(i + margin + 1, count))};
  };
  for (const Index k : points) {
    widen(columns, k % grid.nx, grid.nx);
    widen(rows, k / grid.nx, grid.ny);
  }
  Raster part{{columns.size(),
               rows.size(),
               {grid.point(rows.begin * grid.nx + columns.begin),
                grid.point((rows.end - 1) * grid.nx + columns.end - 1)}},
              std::vector<double>(columns.size() * rows.size(), std::nan(""))};
  for (const Index k : points) {
    part.values[(k / grid.nx - rows.begin) * columns.size() + k % grid.nx - columns.begin] =
        raster.values[k];
  }
  return part;
}

}  // namespace qibem
