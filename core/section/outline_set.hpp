#pragma once

#include <span>
#include <string>

#include "core/section/boundary.hpp"

namespace qibem {

/// The most defects of one kind that a survey lists.
inline constexpr std::size_t max_defects = 100;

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
  [[nodiscard]] std::string describe(Point p) const { return describe_point(p, size); }
};

}  // namespace qibem
