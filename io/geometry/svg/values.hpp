#pragma once

// The small languages inside SVG attributes. Errors carry no place; the caller adds it.

#include <optional>
#include <string_view>
#include <vector>

#include "io/geometry/affine.hpp"

namespace qibem::svg {

/// Removes white space and at most one comma from the start.
void skip_separator(std::string_view& rest);

/// Removes "(...)", "{...}" or the like from the start, and returns what is inside. Brackets of the
/// same kind nest, and the end of the text closes them all.
std::string_view take_bracketed(std::string_view& rest, char close = ')');

/// Numbers between spaces or commas, which may be left out before a sign or a second point.
std::vector<double> number_list(std::string_view text);

/// CSS pixels (96 to the inch) in one of this unit, if it is an absolute one.
std::optional<double> pixels_per(std::string_view unit);

/// The same, or for a font of the usual 16 pixels. Only for lengths that place no geometry.
std::optional<double> usual_pixels_per(std::string_view unit);

/// A length in user units, where 100% is `whole`.
double length_value(std::string_view text, double whole);

/// A transform attribute or CSS property. Percentages refer to `viewport`, a width and a height.
Affine transform_value(std::string_view text, Point viewport);

/// The transform-origin property.
Point origin_value(std::string_view text, Point viewport);

/// The viewBox attribute; nothing if it is absent or empty.
std::optional<Box> view_box_value(std::string_view text);

/// The map of a viewBox into a viewport of this size at the origin, by preserveAspectRatio.
Affine fit_view_box(const Box& view_box, Point size, std::string_view aspect);

}  // namespace qibem::svg
