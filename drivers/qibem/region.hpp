#pragma once

// The options that say where in the plane a command looks.

#include "core/field/grid.hpp"
#include "drivers/qibem/command.hpp"

namespace qibem::cli {

/// Throws an InputError, which starts with `source`, if the point is too far out to compute with.
void check_range(Point p, std::string_view source);

/// --box, if it is given.
std::optional<Box> read_box(const Arguments& arguments, bool needs_area);

/// Without --grid it has no points, and without --box its box is empty.
Grid read_grid(const Arguments& arguments, Index least_side, Index most_points);

}  // namespace qibem::cli
