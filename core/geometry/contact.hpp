#pragma once

// Where two strands come within a gap of each other. The gap must be well above their rounding.

#include <optional>

#include "core/geometry/strand.hpp"

namespace qibem {

/// The parameter of a strand's point nearest to p, if that is within the gap.
std::optional<double> foot_of(Point p, const Piece& strand, double gap);

struct Contact {
  double u = 0;  ///< on the first strand
  double v = 0;  ///< on the second
  Point where;
  double sine = 0;  ///< of the angle between them
};

/// In order along `a`. Each stretch on which they stay within the gap gives the ends of strands
/// that lie on it; or, if there are none, one point: where they are parallel, or else cross.
std::vector<Contact> contacts(const Piece& a, const Piece& b, double gap);

/// Whether two pieces of any shape have a contact.
bool touch(const Piece& a, const Piece& b, double gap);

}  // namespace qibem
