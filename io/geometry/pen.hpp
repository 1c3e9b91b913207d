#pragma once

#include "core/geometry/piece.hpp"

namespace qibem {

/// Draws one path from lines and curves, with a parameter close to the arc length. Strokes that
/// are mere rounding are left out.
class Pen {
 public:
  explicit Pen(Point start) : start_(start) { box_.add(start); }

  [[nodiscard]] Point start() const { return start_; }
  [[nodiscard]] Point position() const {
    return path_.empty() ? start_ : path_.back().points.back();
  }
  /// The diameter of the control points' box.
  [[nodiscard]] double size() const { return box_.diameter(); }
  [[nodiscard]] double gap() const { return length(position() - start_); }
  /// Whether the path encloses some area with the line from its start to its end.
  [[nodiscard]] bool leaves_chord() const;

  /// Continues with a curve that starts at position(), up to rounding.
  void draw(Path curve);
  void line_to(Point end) { draw({{{position(), end}, {}}}); }
  void arc_to(Point end, double angle);
  /// Moves the end onto the start if they are within `tolerance`; else draws a line there.
  void close(double tolerance);

  /// Empty if nothing was drawn.
  Path finish() { return std::move(path_); }

 private:
  Point start_;
  Box box_;
  Path path_;
};

}  // namespace qibem
