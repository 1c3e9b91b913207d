#pragma once

// How all figures show what the domain is made of, and what holds on its curves.

#include "io/plot/key.hpp"

namespace qibem {

/// The regions that have one coefficient. They share a colour, and the field is smooth between
/// them.
struct Material {
  double coefficient = 1;
  std::vector<Index> media;
};

/// Those that fill any of the domain, by rising coefficient.
std::vector<Material> materials_of(const Boundary& boundary);
SvgPath material_area(const Plan& plan, const Boundary& boundary, const Material& material);

/// Shades the domain, and fills each region with the colour of its material.
void draw_materials(Svg& svg, const Plan& plan, const Boundary& boundary);

/// A given potential is a solid line of this width, a floating conductor a double line, a given
/// flux dashed, a Robin wall dotted, and an interface thin and black.
void draw_condition(Svg& svg, const SvgPath& path, Condition condition, const std::string& colour,
                    double width);

/// All the curves in black, to go over a field.
void draw_section(Svg& svg, const Plan& plan, const Boundary& boundary);

/// The fills of draw_materials(), and the conditions unless every potential is given.
Key section_key(const Boundary& boundary);

}  // namespace qibem
