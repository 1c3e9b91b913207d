#include "core/mesh/subdivision.hpp"

namespace qibem {
namespace {

/// Appends the breaks inside an element.
void halve(Extended from, Extended to, Halvings times, double shortest, Mesh& mesh) {
  if (std::max({times.everywhere, times.at_ends[0], times.at_ends[1]}) <= 0 ||
      to - from < 2 * shortest) {
    return;
  }
  const Extended middle = midpoint(from, to);
  halve(from, middle, {times.everywhere - 1, {times.at_ends[0] - 1, 0}}, shortest, mesh);
  mesh.breaks.push_back(middle);
  mesh.multiplicities.push_back(1);
  halve(middle, to, {times.everywhere - 1, {0, times.at_ends[1] - 1}}, shortest, mesh);
}

}  // namespace

double shortest_element(const Mesh& mesh) {
  return 0x1p-49 * std::max(std::abs(mesh.breaks.front().high), std::abs(mesh.breaks.back().high));
}

Mesh subdivide(const Mesh& mesh, std::span<const Halvings> halvings) {
  const double shortest = shortest_element(mesh);
  Mesh finer{{mesh.breaks.front()}, {mesh.multiplicities.front()}};
  for (Index e = 0; e < mesh.elements(); ++e) {
    halve(mesh.breaks[e], mesh.breaks[e + 1], halvings[e], shortest, finer);
    finer.breaks.push_back(mesh.breaks[e + 1]);
    finer.multiplicities.push_back(mesh.multiplicities[e + 1]);
  }
  return finer;
}

}  // namespace qibem
