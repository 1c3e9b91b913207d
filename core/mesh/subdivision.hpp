#pragma once

#include <array>
#include <span>

#include "core/mesh/space.hpp"

namespace qibem {

/// How often an element is halved: all over, and toward each of its ends.
struct Halvings {
  int everywhere = 0;
  std::array<int, 2> at_ends{};
};

/// No element is made shorter than this, so that knots stay distinct doubles.
double shortest_element(const Mesh& mesh);

/// The mesh with simple knots added, given the halvings of each element.
Mesh subdivide(const Mesh& mesh, std::span<const Halvings> halvings);

}  // namespace qibem
