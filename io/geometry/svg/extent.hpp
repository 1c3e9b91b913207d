#pragma once

// Rough measures of a path, for judging how it looks. No coordinate of the result depends on them.

#include "io/geometry/affine.hpp"

namespace qibem::svg {

/// Of a polygon inscribed in the path; good to a percent or so.
struct Extent {
  Box box;
  double length = 0;
  double area = 0;  ///< between the path and its chord; not negative
};

Extent extent_of(const Path& path, const Affine& map = {});

inline bool is_loop(const Path& path) {
  return path.front().points.front() == path.back().points.back();
}

/// Whether a path, which is not empty, stays on one line and so has nothing to fill.
bool is_straight(const Path& path);

/// Whether the path is a rectangle, perhaps with rounded corners, whose image contains `box`.
bool is_rectangle_around(const Path& path, const Affine& map, const Box& box);

}  // namespace qibem::svg
