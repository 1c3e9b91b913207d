#pragma once

// How near a piece comes to a point, and bounds on how near it comes to another piece.

#include "core/geometry/box_tree.hpp"
#include "core/geometry/piece.hpp"

namespace qibem {

/// A box in the coordinates (z - origin) / axis, where |axis| = 1.
struct TiltedBox {
  Point origin;
  Point axis = 1;
  Box box;

  [[nodiscard]] Point local(Point p) const { return (p - origin) * std::conj(axis); }
  void add(Point p) { box.add(local(p)); }
  void add(const TiltedBox& other);
  [[nodiscard]] Point extent() const { return box.high - box.low; }
};

/// The box of the control points along the chord: the piece's "fat line".
TiltedBox chord_box(const Piece& piece);

/// Whether a side of one box has all of the other more than `gap` beyond it.
bool apart(const TiltedBox& a, const TiltedBox& b, double gap);

/// The distance from p to the piece, too large by at most the fraction `slack`, or `limit` if that
/// is less.
double distance(const Piece& piece, Point p, double limit, double slack);

}  // namespace qibem
