#include "io/geometry/svg/extent.hpp"

#include <array>

namespace qibem::svg {
namespace {

/// Of its box. A square with corners rounded by a sixth of its side has this much.
constexpr double least_rectangle_area = 0.975;

bool is_box_around(const Extent& extent, const std::array<Point, 4>& corners) {
  const Point size = extent.box.high - extent.box.low;
  Box both = extent.box;
  for (const Point corner : corners) both.add(corner);
  return extent.area >= least_rectangle_area * size.real() * size.imag() &&
         both.low == extent.box.low && both.high == extent.box.high;
}

}  // namespace

Extent extent_of(const Path& path, const Affine& map) {
  Extent extent;
  const Point start = map(path.front().points.front());
  extent.box.add(start);
  Point last = start;
  for (const Piece& piece : path) {
    const int steps = piece.degree() == 1 ? 1 : 8;
    for (int k = 1; k <= steps; ++k) {
      const Point p =
          map(k == steps ? piece.points.back() : point_at(piece, static_cast<double>(k) / steps));
      extent.box.add(p);
      extent.length += length(p - last);
      extent.area += cross(last - start, p - start) / 2;
      last = p;
    }
  }
  extent.area = std::abs(extent.area);
  return extent;
}

bool is_straight(const Path& path) {
  const Point start = path.front().points.front();
  Point reach;
  for (const Piece& piece : path) {
    for (const Point p : piece.points) {
      if (length(p - start) > length(reach)) reach = p - start;
    }
  }
  const double size = length(reach);
  const auto is_off = [&](Point p) {
    return std::abs(cross(reach / size, p - start)) > 1e-9 * size;
  };
  // A size whose square under- or overflows decides nothing.
  return size > 0 && std::isfinite(size) && std::ranges::none_of(path, [&](const Piece& piece) {
           return std::ranges::any_of(piece.points, is_off);
         });
}

bool is_rectangle_around(const Path& path, const Affine& map, const Box& box) {
  std::array<Point, 4> corners{box.low, box.high, Point(box.low.real(), box.high.imag()),
                               Point(box.high.real(), box.low.imag())};
  // Its sides follow the axes either after the map or before it.
  if (is_box_around(extent_of(path, map), corners)) return true;
  for (Point& p : corners)
    p = Point(cross(p - map.origin, map.y), cross(map.x, p - map.origin)) / cross(map.x, map.y);
  return is_box_around(extent_of(path), corners);
}

}  // namespace qibem::svg
