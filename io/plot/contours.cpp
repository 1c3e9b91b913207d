#include "io/plot/contours.hpp"

#include <array>
#include <map>

namespace qibem {

std::vector<std::vector<Point>> contours(const Grid& grid, std::span<const double> values,
                                         double level) {
  // A ring of nodes below the level closes every contour. An edge is named by its node above the
  // level and its node below.
  const Index stride = grid.nx + 2;
  const auto inner = [&](Index node) -> Index {
    const Index i = node % stride - 1;
    const Index j = node / stride - 1;
    return i < 0 || j < 0 || i >= grid.nx || j >= grid.ny ? -1 : j * grid.nx + i;
  };
  std::vector<char> above(stride * (grid.ny + 2));
  for (Index k = 0; k < grid.size(); ++k) {
    above[(k / grid.nx + 1) * stride + k % grid.nx + 1] = values[k] >= level ? 1 : 0;
  }
  using GridEdge = std::pair<Index, Index>;
  std::map<GridEdge, GridEdge> next;
  for (Index cell = 0; cell + stride + 1 < std::ssize(above); ++cell) {
    const std::array<Index, 4> corners{cell, cell + 1, cell + stride + 1, cell + stride};
    const auto corner = [&](int k) { return corners[k % 4]; };
    for (int k = 0; k < 4; ++k) {
      if (above[corner(k)] == 0 || above[corner(k + 1)] != 0) continue;
      int low = k + 1;
      while (above[corner(low + 1)] == 0) ++low;
      next[{corner(k), corner(k + 1)}] = {corner(low + 1), corner(low)};
    }
  }
  const auto crossing = [&](GridEdge edge) {
    const Index a = inner(edge.first);
    const Index b = inner(edge.second);
    if (b < 0) return grid.point(a);
    return grid.point(a) +
           (values[a] - level) / (values[a] - values[b]) * (grid.point(b) - grid.point(a));
  };
  std::vector<std::vector<Point>> polygons;
  while (!next.empty()) {
    std::vector<Point>& polygon = polygons.emplace_back();
    for (auto step = next.begin(); step != next.end();) {
      polygon.push_back(crossing(step->first));
      const GridEdge following = step->second;
      next.erase(step);
      step = next.find(following);
    }
  }
  return polygons;
}

}  // namespace qibem
