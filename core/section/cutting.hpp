#pragma once

#include "core/section/touching.hpp"

namespace qibem {

/// A vertex at the parameter u of a strand.
struct Cut {
  double u = 0;
  Index vertex = 0;
};

struct Cuts {
  std::vector<Point> vertices;  ///< where possible, exactly the end of a segment
  /// For each strand, from u = 0 to u = 1, with no vertex twice in a row. A strand that is too
  /// short to tell its ends apart has one cut.
  std::vector<std::vector<Cut>> on_strand;
};

/// Decides each meeting once: every contact becomes a vertex, on all strands that pass through it.
Cuts cut_strands(std::span<const Curve> curves, const Touches& touches, Point centre, double gap);

}  // namespace qibem
