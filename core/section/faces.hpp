#pragma once

#include "core/section/plane_graph.hpp"

namespace qibem {

/// The parts into which a plane graph divides the plane. Face 0 is the unbounded one.
class Faces {
 public:
  explicit Faces(const PlaneGraph& graph);

  [[nodiscard]] Index size() const { return around_.size(); }
  [[nodiscard]] Index left_of(Index dart) const { return face_of_[dart]; }
  /// The darts that have the face on their left.
  [[nodiscard]] std::span<const Index> around(Index face) const { return around_[face]; }
  /// The cycle of the graph that encloses a bounded face.
  [[nodiscard]] Index rim(Index face) const { return rims_[face]; }

  /// Goes from face 0 through all others, depth first. Calls cross(dart) for each step from the
  /// left of a dart to its right, and visit(face) once in each face.
  template <class Cross, class Visit>
  void walk(const Cross& cross, const Visit& visit) const {
    std::vector<bool> seen(size());
    std::vector<std::pair<Index, std::size_t>> trail;  // a face, and how many darts were tried
    const auto enter = [&](Index face) {
      seen[face] = true;
      visit(face);
      trail.emplace_back(face, 0);
    };
    for (enter(0); !trail.empty();) {
      auto& [face, tried] = trail.back();
      if (tried == around(face).size()) {
        trail.pop_back();
        if (!trail.empty()) cross(twin(around(trail.back().first)[trail.back().second - 1]));
      } else if (const Index dart = around(face)[tried++]; !seen[left_of(twin(dart))]) {
        cross(dart);
        enter(left_of(twin(dart)));
      }
    }
  }

 private:
  std::vector<Index> face_of_;
  std::vector<Index> rims_{-1};
  Buckets around_;
};

}  // namespace qibem
