#pragma once

#include "core/geometry/piece.hpp"

namespace qibem {

/// The points whose distance from a centre is between two radii. Rings tell nested arcs apart,
/// whose boxes all overlap.
struct Ring {
  Point centre;
  double inner = 0;
  double outer = infinity;

  /// Grows to hold the other ring.
  void add(const Ring& other);
};

/// A ring that holds the piece, about the centre of the circle through its ends and its middle. It
/// has no width on a circular arc, and is the whole plane if the piece is straight.
Ring ring_around(const Piece& piece);

/// Whether one ring lies in the other's hole, with more than `gap` to spare.
bool nested(const Ring& a, const Ring& b, double gap);

}  // namespace qibem
