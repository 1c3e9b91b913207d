#pragma once

#include <vector>

#include "core/mesh/panels.hpp"
#include "core/mesh/space.hpp"

namespace qibem {

/// The panels of a space's elements.
Panels space_panels(const Boundary& boundary, const Smoothness& smoothness, const Space& space,
                    const Executor& executor);

/// The values of the B-splines at the nodes of those panels. All elements amid equal neighbours
/// and simple knots share one table.
class PanelBasis {
 public:
  PanelBasis(const Space& space, const Panels& panels, const Executor& executor);

  /// (a, k): B-spline k of the panel's element at node a.
  [[nodiscard]] ConstMatrixView on(Index panel) const {
    return tables_.view().column_block({table_[panel] * splines_, (table_[panel] + 1) * splines_});
  }

  /// Whether the panel is the whole of such an element.
  [[nodiscard]] bool uniform(Index panel) const { return table_[panel] == shared_; }

 private:
  Index splines_;
  Index shared_ = -1;
  std::vector<Index> table_;
  Matrix tables_;
};

/// A space with all that is needed to integrate over it.
struct PanelledSpace {
  PanelledSpace(const Boundary& boundary, const Smoothness& smoothness, Space splines,
                const Executor& executor)
      : space(std::move(splines)),
        panels(space_panels(boundary, smoothness, space, executor)),
        basis(space, panels, executor) {}

  Space space;
  Panels panels;
  PanelBasis basis;
};

/// For each column of coefficients, the spline times the speed |dF/dx| at all nodes.
Matrix charges_at_nodes(const PanelledSpace& on, ConstMatrixView coefficients,
                        const Executor& executor);

}  // namespace qibem
