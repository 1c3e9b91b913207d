#pragma once

#include "core/field/solution.hpp"
#include "core/section/survey.hpp"
#include "io/plot/sheet.hpp"

namespace qibem {

// A figure refers to its survey or solution, which must outlive it.

/// The curves with their names and conditions, the materials, and corners, tips and defects marked.
/// `window` is the part of the plane to show, by default all of the model.
Figure geometry_figure(const Survey& survey, const std::string& title,
                       const std::optional<Box>& window = {});

/// The curves with the ends of the elements.
Figure mesh_figure(const Solution& solution, const std::string& title,
                   const std::optional<Box>& window = {});
/// Such as "Mesh: 12 elements of degree 3".
std::string mesh_title(const Space& space);

}  // namespace qibem
