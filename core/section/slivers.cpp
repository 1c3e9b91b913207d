#include "core/section/slivers.hpp"

#include "core/section/conductors.hpp"

namespace qibem {
namespace {

double perimeter(const PlaneGraph& graph, std::span<const Index> walk) {
  double sum = 0;
  for (const Index dart : walk) sum += length(chord_of(graph.shape(edge_of(dart))));
  return sum;
}

double mean_width(const PlaneGraph& graph, std::span<const Index> walk) {
  return 2 * std::abs(graph.area(walk)) / perimeter(graph, walk);
}

/// The mean width of each closed curve that meets any, and the length of each open one.
std::vector<double> curve_widths(const PlaneGraph& graph) {
  std::vector<double> widths(graph.curves().size());
  std::vector<Index> walk;
  for (Index c = 0; c < std::ssize(widths); ++c) {
    if (!graph.meets(c) || graph.passes_along(c).empty()) continue;
    walk.clear();
    for (const Index p : graph.passes_along(c)) walk.push_back(graph.passes()[p].dart);
    widths[c] = graph.curves()[c].closed ? mean_width(graph, walk) : perimeter(graph, walk);
  }
  return widths;
}

}  // namespace

std::vector<Sliver> find_slivers(const OutlineSet& model, const PlaneGraph& graph,
                                 const Faces& faces, const Conductors& conductors) {
  const std::vector<double> widths = curve_widths(graph);
  std::vector<Sliver> slivers(faces.size(), Sliver::none);
  for (Index face = 1; face < faces.size(); ++face) {
    const std::span<const Index> rim = graph.cycles()[faces.rim(face)];
    if (rim.size() != faces.around(face).size()) continue;  // it holds other curves
    const Index first = graph.passes_over(edge_of(rim.front())).front();
    double rounding = 0;
    double narrowest = infinity;
    bool one_conductor = true;
    bool hangs = true;
    for (const Index dart : rim) {
      hangs &= faces.left_of(twin(dart)) == faces.left_of(twin(rim.front()));
      for (const Index p : graph.passes_over(edge_of(dart))) {
        one_conductor &= conductors.of(p) == conductors.of(first);
        hangs &= graph.passes()[p].curve == graph.passes()[first].curve;
        rounding = std::max(rounding, model.outlines[graph.outline(p)].rounding);
        narrowest = std::min(narrowest, widths[graph.passes()[p].curve]);
      }
    }
    if (!one_conductor) continue;
    // An overlap of a whole unit of the last decimal is meant.
    const auto limit = [&](double units) {
      return std::min(std::max(model.tolerance, units * rounding), narrowest / 100);
    };
    if (mean_width(graph, rim) < std::max(limit(3), narrowest / 1000))
      slivers[face] = Sliver::shallow;
    if (mean_width(graph, rim) < limit(0.75)) slivers[face] = Sliver::thin;
    if (hangs && mean_width(graph, rim) < limit(2) && perimeter(graph, rim) < 12 * limit(2)) {
      slivers[face] = Sliver::loop;
    }
  }
  return slivers;
}

}  // namespace qibem
