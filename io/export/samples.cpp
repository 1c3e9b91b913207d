#include "io/export/samples.hpp"

#include <map>

namespace qibem {
namespace {

/// A grid point in the domain and its neighbour outside.
using CutEdge = std::pair<Index, Index>;

template <class Visit>
void for_each_triangle(const Grid& grid, const Visit& visit) {
  for (Index k = 0; k + grid.nx < grid.size(); ++k) {
    if (k % grid.nx == grid.nx - 1) continue;
    visit(std::array{k, k + 1, k + grid.nx + 1});
    visit(std::array{k, k + grid.nx + 1, k + grid.nx});
  }
}

/// Adds the last point in the domain on each edge, found by bisection, and notes its number.
void add_cuts(const Solution& solution, const Grid& grid, const Executor& executor,
              std::map<CutEdge, Index>& cuts, SampledField& field) {
  std::vector<Point> inner;
  std::vector<Point> outer;
  for (const auto& [edge, number] : cuts) {
    inner.push_back(grid.point(edge.first));
    outer.push_back(grid.point(edge.second));
  }
  std::vector<FieldValue> found(cuts.size());
  std::vector<Point> middles(cuts.size());
  for (int step = 0; step < 12 && !cuts.empty(); ++step) {
    for (std::size_t k = 0; k < cuts.size(); ++k) middles[k] = (inner[k] + outer[k]) / 2.0;
    const std::vector<FieldValue> values = evaluate_field(solution, middles, executor);
    for (std::size_t k = 0; k < cuts.size(); ++k) {
      (values[k].inside ? inner : outer)[k] = middles[k];
      if (values[k].inside) found[k] = values[k];
    }
  }
  std::size_t k = 0;
  for (auto& [edge, number] : cuts) {
    if (found[k].inside) {
      number = std::ssize(field.points);
      field.points.push_back(inner[k]);
      field.values.push_back(found[k]);
    }
    ++k;
  }
}

}  // namespace

Index conductor_of(const Solution& solution, const BoundarySample& sample) {
  const std::vector<Extended>& breaks = solution.space.on(sample.curve).mesh().breaks;
  const Extended t = midpoint(breaks[sample.element], breaks[sample.element + 1]);
  const std::vector<Segment>& segments = solution.boundary.curves[sample.curve].segments;
  return std::partition_point(segments.begin(), segments.end() - 1,
                              [&](const Segment& segment) { return Extended{segment.t1} < t; })
      ->conductor;
}

SampledBoundary sample_boundary(const Solution& solution, const Executor& executor) {
  SampledBoundary boundary{boundary_samples(solution), {}};
  std::vector<Point> points;
  for (const BoundarySample& sample : boundary.samples) points.push_back(sample.position);
  for (const FieldValue& value : evaluate_field(solution, points, executor)) {
    boundary.gradients.push_back(value.gradient);
  }
  return boundary;
}

SampledField sample_field(const Solution& solution, const Grid& grid, const Executor& executor) {
  const std::vector<FieldValue> values = evaluate_field(solution, grid.points(), executor);
  SampledField field;
  std::vector<Index> numbers(grid.size(), -1);
  for (Index k = 0; k < grid.size(); ++k) {
    if (!values[k].inside) continue;
    numbers[k] = std::ssize(field.points);
    field.points.push_back(grid.point(k));
    field.values.push_back(values[k]);
  }
  std::map<CutEdge, Index> cuts;  // a cut starts out at the point inside
  for_each_triangle(grid, [&](const std::array<Index, 3>& corners) {
    for (const Index a : corners) {
      for (const Index b : corners) {
        if (numbers[a] >= 0 && numbers[b] < 0) cuts[{a, b}] = numbers[a];
      }
    }
  });
  add_cuts(solution, grid, executor, cuts, field);
  std::vector<Index> polygon;
  for_each_triangle(grid, [&](const std::array<Index, 3>& corners) {
    polygon.clear();
    const auto add = [&](Index number) {
      if (std::ranges::count(polygon, number) == 0) polygon.push_back(number);
    };
    for (int k = 0; k < 3; ++k) {
      const Index a = corners[k];
      const Index b = corners[(k + 1) % 3];
      if (numbers[a] >= 0) add(numbers[a]);
      if (numbers[a] >= 0 && numbers[b] < 0) add(cuts[{a, b}]);
      if (numbers[a] < 0 && numbers[b] >= 0) add(cuts[{b, a}]);
    }
    for (std::size_t k = 2; k < polygon.size(); ++k) {
      field.triangles.push_back({polygon[0], polygon[k - 1], polygon[k]});
    }
  });
  return field;
}

Grid default_grid(const Box& box) {
  const Point extent = box.high - box.low;
  const double stretch = std::clamp(std::sqrt(extent.real() / extent.imag()), 0.2, 5.0);
  return {std::lround(200 * stretch) + 1, std::lround(200 / stretch) + 1, box};
}

}  // namespace qibem
