#pragma once

#include "core/geometry/piece.hpp"

namespace qibem {

/// The map (a, b) -> origin + a x + b y. Rational Bezier curves follow their control points.
struct Affine {
  Point origin;
  Point x{1, 0};
  Point y{0, 1};

  [[nodiscard]] Point linear(Point p) const { return p.real() * x + p.imag() * y; }
  Point operator()(Point p) const { return origin + linear(p); }
  Path operator()(Path path) const {
    for (Piece& piece : path) {
      for (Point& p : piece.points) p = (*this)(p);
    }
    return path;
  }
  /// First `inner`, then this.
  Affine operator*(const Affine& inner) const {
    return {(*this)(inner.origin), linear(inner.x), linear(inner.y)};
  }
};

inline Affine scaling(double x, double y) { return {{}, {x, 0}, {0, y}}; }

/// (cos, sin), exact at multiples of 90 degrees.
inline Point direction_of(double degrees) {
  int quarters = 0;
  Point unit = std::polar(1.0, std::remquo(degrees, 90.0, &quarters) * (pi / 180));
  for (int k = 0; k < (quarters & 3); ++k) unit = {-unit.imag(), unit.real()};
  return unit;
}

inline Affine rotation(double degrees) {
  const Point x = direction_of(degrees);
  return {{}, x, {-x.imag(), x.real()}};
}

}  // namespace qibem
