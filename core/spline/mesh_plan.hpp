#pragma once

#include "core/problem/problem.hpp"
#include "core/spline/space.hpp"

namespace qibem {

/// The first mesh of a problem, as runs of equal elements, so that its size is known before it is
/// built. Corners, and joints between outlines, are always knots at which the splines may jump.
class MeshPlan {
 public:
  MeshPlan(const Problem& problem, const Boundary& boundary);

  /// Doubles, since a plan may be far too large to build.
  [[nodiscard]] double elements() const;
  [[nodiscard]] double unknowns() const;
  [[nodiscard]] Space build() const;

  struct Run {
    double t0 = 0;
    double t1 = 0;
    Index elements = 1;     ///< at level 0
    int multiplicity = 1;   ///< at t0
    bool singular = false;  ///< whether t0 is a corner or a tip
  };

 private:
  [[nodiscard]] Mesh uniform_mesh(std::span<const Run> runs) const;

  int degree_;
  int level_;
  int grading_;
  int multiplicity_;  ///< of the level-0 knots inside a run
  std::vector<std::vector<Run>> curves_;
};

}  // namespace qibem
