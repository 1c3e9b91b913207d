#pragma once

// The paths of SVG's shape elements, in their own user units. Errors carry no place.

#include <string_view>
#include <vector>

#include "core/geometry/piece.hpp"
#include "io/geometry/svg/style.hpp"

namespace qibem::svg {

inline constexpr std::string_view shape_tags = "path rect circle ellipse line polyline polygon";

struct Shape {
  std::vector<Path> paths;      ///< one for each subpath
  bool closed_by_fill = false;  ///< a subpath without Z got a closing line
  bool mended = false;          ///< an end missed its start by the rounding of the digits
};

/// With `fill_only`, open subpaths are closed as the picture shows them.
Shape shape_of(std::string_view tag, const Style& style, Point viewport, bool fill_only);

}  // namespace qibem::svg
