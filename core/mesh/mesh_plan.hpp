#pragma once

#include "core/mesh/mesh_settings.hpp"
#include "core/mesh/space.hpp"
#include "core/section/boundary.hpp"

namespace qibem {

/// The first mesh of a problem, as runs of equal elements, so that its size is known before it is
/// built. Corners, and joints between outlines, are always knots at which the splines may jump.
class MeshPlan {
 public:
  /// With `simple_knots`, the geometry's smoothness does not raise any multiplicity. Unless the
  /// settings count the elements, so many make a full turn.
  MeshPlan(const MeshSettings& settings, const Boundary& boundary, bool simple_knots = false,
           int to_a_circle = 16);

  /// Doubles, since a plan may be far too large to build.
  [[nodiscard]] double elements() const;
  /// Exact on a plain boundary, and else but for a few at each junction.
  [[nodiscard]] double unknowns() const;
  [[nodiscard]] Space build() const;

  struct Run {
    double t0 = 0;
    double t1 = 0;
    Index elements = 1;     ///< at level 0
    int multiplicity = 1;   ///< at t0
    bool singular = false;  ///< whether t0 is a corner, a tip or a junction
  };

 private:
  [[nodiscard]] double elements(std::span<const Run> runs) const;
  [[nodiscard]] Mesh uniform_mesh(std::span<const Run> runs) const;

  int degree_;
  int level_;
  int grading_;
  int multiplicity_;  ///< of the level-0 knots inside a run
  std::vector<std::vector<Run>> curves_;
  std::vector<int> functions_;  ///< for each curve, how many splines are unknown on it
};

}  // namespace qibem
