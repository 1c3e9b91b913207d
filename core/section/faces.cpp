#include "core/section/faces.hpp"

#include "core/base/disjoint_sets.hpp"
#include "core/geometry/sweep.hpp"

namespace qibem {

// Each cycle encloses a face, but for the one of least area in each component. That runs around
// the component, within a face of another.
Faces::Faces(const PlaneGraph& graph) {
  const Buckets& cycles = graph.cycles();
  const auto component_of = [&](Index dart) { return graph.components()[graph.origin(dart)]; };
  std::vector<std::pair<double, Index>> outer(label_count(graph.components()), {infinity, -1});
  for (Index k = 0; k < cycles.size(); ++k) {
    auto& least = outer[component_of(cycles[k].front())];
    least = std::min(least, {graph.area(cycles[k]), k});
  }
  std::vector<Index> face_of_cycle(cycles.size(), 0);
  for (Index k = 0; k < cycles.size(); ++k) {
    if (outer[component_of(cycles[k].front())].second == k) continue;
    face_of_cycle[k] = std::ssize(rims_);
    rims_.push_back(k);
  }

  if (outer.size() > 1 && rims_.size() > 1) {
    std::vector<const Piece*> strands;
    std::vector<Index> components;
    for (Index e = 0; e < graph.edges(); ++e) {
      strands.push_back(&graph.shape(e));
      components.push_back(component_of(2 * e));
    }
    for (const auto& [component, bank] : find_outlooks(strands, components, graph.resolution())) {
      if (!bank) continue;
      const Index dart = 2 * bank->strand + (bank->left ? 0 : 1);
      face_of_cycle[outer[component].second] = face_of_cycle[graph.cycle_of(dart)];
    }
  }
  for (Index dart = 0; dart < graph.darts(); ++dart) {
    face_of_.push_back(face_of_cycle[graph.cycle_of(dart)]);
  }
  around_ = {std::ssize(rims_), graph.darts(), [&](Index dart) { return face_of_[dart]; }};
}

}  // namespace qibem
