#pragma once

#include "core/geometry/piece.hpp"

namespace qibem {

/// The piece, cut wherever its speed vanishes between its ends, as at a cusp. The speed is exactly
/// zero at the new ends.
Path split_at_stops(Piece piece);

}  // namespace qibem
