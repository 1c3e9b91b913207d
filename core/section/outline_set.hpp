#pragma once

#include <span>
#include <string>

#include "core/section/boundary.hpp"
#include "core/section/findings.hpp"
#include "core/section/outline.hpp"

namespace qibem {

/// The outlines of a survey, the lengths that it judges them by, and their wording in messages.
struct OutlineSet {
  /// Throws an InputError unless doubles can represent the outlines well.
  OutlineSet(std::span<const Outline> all, double join_tolerance);

  std::span<const Outline> outlines;
  Box box;
  double size = 0;        ///< the diameter of the box
  double resolution = 0;  ///< curves this close touch
  double tolerance = 0;   ///< ends this close are joined

  /// Such as `"wall" (part.dxf:120)`.
  [[nodiscard]] std::string describe(Index outline) const;
  /// Two of them, with "and"; or one, if they are the same.
  [[nodiscard]] std::string describe(Index a, Index b) const;
  [[nodiscard]] std::string describe(Point p) const { return describe_point(p, size); }
};

}  // namespace qibem
