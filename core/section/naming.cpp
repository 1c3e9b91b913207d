#include "core/section/naming.hpp"

#include <fmt/format.h>

#include <set>

#include "core/base/disjoint_sets.hpp"

namespace qibem {
namespace {

/// An unnamed conductor that meets another condition becomes one for each connected set of its
/// curves of one condition. Those are numbered from `count`.
void part_by_condition(std::span<const Outline> outlines, Index count, Boundary& boundary) {
  std::vector<bool> mixed(count);
  DisjointSets alike(std::ssize(boundary.curves));
  for (const Junction& junction : boundary.junctions) {
    std::array<Index, 5> first{-1, -1, -1, -1, -1};  // the first curve of each condition
    for (const Ray& ray : junction.rays) {
      Index& curve = first[static_cast<std::size_t>(boundary.curves[ray.curve].condition)];
      if (curve < 0) curve = ray.curve;
      alike.unite(curve, ray.curve);
    }
    if (std::ranges::count(first, -1) == std::ssize(first) - 1) continue;
    for (const Ray& ray : junction.rays) mixed[boundary.segment_of(ray).conductor] = true;
  }
  for (Index c = 0; c < std::ssize(boundary.curves); ++c) {
    for (Segment& segment : boundary.curves[c].segments) {
      if (mixed[segment.conductor] && outlines[segment.outline].name.empty())
        segment.conductor = count + alike.find(c);
    }
  }
}

}  // namespace

void name_conductors(std::span<const Outline> outlines, Index count, Boundary& boundary) {
  part_by_condition(outlines, count, boundary);
  std::set<std::string> taken;
  for (const Outline& outline : outlines) taken.insert(outline.name);
  std::vector<std::string> names(count + boundary.curves.size());
  std::vector<std::pair<Index, Index>> uses;  // the outline and the conductor
  for (std::size_t c = 0; c < boundary.curves.size(); ++c) {
    for (const Segment& segment : boundary.curves[c].segments) {
      uses.emplace_back(segment.outline, segment.conductor);
      std::string& name = names[segment.conductor];
      if (name.empty()) name = outlines[segment.outline].name;
      if (!name.empty()) continue;
      name = fmt::format("curve {}", c + 1);
      while (!taken.insert(name).second) name += "'";
    }
  }
  std::ranges::sort(uses);
  std::vector<Index> numbers(names.size(), -1);
  for (const auto& [outline, conductor] : uses) {
    if (numbers[conductor] >= 0) continue;
    numbers[conductor] = std::ssize(boundary.conductors);
    boundary.conductors.push_back(std::move(names[conductor]));
  }
  for (Curve& curve : boundary.curves) {
    for (Segment& segment : curve.segments) segment.conductor = numbers[segment.conductor];
  }
}

}  // namespace qibem
