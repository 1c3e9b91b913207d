#pragma once

#include <functional>
#include <vector>

#include "core/geometry/box_tree.hpp"
#include "core/section/boundary.hpp"

namespace qibem {

/// Distances from points to a boundary, in O(log n) each and from any number of threads. The
/// boundary's segments must outlive it.
class Clearance {
 public:
  /// Says whether a segment of a curve counts.
  using Filter = std::function<bool(Index curve, Index segment)>;

  explicit Clearance(const Boundary& boundary);

  /// The distance to the boundary, at most 1 % too large, or `limit` if that is less.
  [[nodiscard]] double distance(Point p, double limit = infinity, const Filter& counts = {}) const;

 private:
  struct Item {
    const Piece* piece = nullptr;
    Index curve = 0;
    Index segment = 0;
  };

  std::vector<Item> items_;
  BoxTree tree_;
};

}  // namespace qibem
