#include "io/geometry/pen.hpp"

#include <fmt/format.h>

#include "core/base/errors.hpp"
#include "core/geometry/shapes.hpp"
#include "io/geometry/drawing.hpp"

namespace qibem {

bool Pen::leaves_chord() const {
  const Point chord = position() - start_;
  const auto is_off = [&](Point p) {
    return std::abs(cross(chord, p - start_)) > 1e-9 * dot(chord, chord);
  };
  return std::ranges::any_of(
      path_, [&](const Piece& piece) { return std::ranges::any_of(piece.points, is_off); });
}

void Pen::draw(Path curve) {
  if (curve.empty()) return;
  double extent = 0;
  for (const Piece& piece : curve) {
    for (int k = 0; k < piece.degree(); ++k)
      extent += length(piece.points[k + 1] - piece.points[k]);
  }
  if (!std::isfinite(extent)) throw InputError("a coordinate is too large; scale the drawing down");
  const double s = path_.empty() ? 0 : path_.back().s1;
  if (extent <= 1e-12 * s + 1e-15 * length(position())) return;
  if (std::ssize(path_) > max_drawing_pieces) {
    throw InputError(fmt::format("the curve has over {} pieces; simplify it", max_drawing_pieces));
  }
  const double first = curve.front().s0;
  const double span = curve.back().s1 - first;
  for (Piece& piece : curve) {
    // Control points that coincide with the start, as at a vanishing speed, move with it.
    const Point old_start = piece.points.front();
    std::ranges::replace(piece.points, old_start, position());
    piece.s0 = s + extent * ((piece.s0 - first) / span);
    piece.s1 = s + extent * ((piece.s1 - first) / span);
    box_.add(control_box(piece));
    path_.push_back(std::move(piece));
  }
}

void Pen::arc_to(Point end, double angle) {
  if (angle == 0) return line_to(end);
  if (end != position()) draw(arc_path(position(), end, angle));
}

void Pen::close(double tolerance) {
  if (path_.empty()) return;
  if (gap() > tolerance && !leaves_chord()) return;  // the way back would only retrace a line
  if (gap() > tolerance) line_to(start_);
  // A last stroke no longer than the move could be turned round or collapsed by it.
  if (path_.size() > 1 && control_box(path_.back()).diameter() <= gap()) path_.pop_back();
  std::vector<Point>& points = path_.back().points;
  const Point old_end = points.back();
  std::replace(points.begin() + 1, points.end(), old_end, start_);
}

}  // namespace qibem
