#pragma once

#include <vector>

#include "core/mesh/panels.hpp"
#include "core/mesh/space.hpp"

namespace qibem {

/// The panels of a space's elements, fit for its potentials too if the boundary is not plain.
Panels space_panels(const Boundary& boundary, const Smoothness& smoothness, const Space& space,
                    const Executor& executor, double tolerance = full_precision);

/// The values of the B-splines at the nodes of those panels. All elements amid equal neighbours
/// and simple knots share one table.
class PanelBasis {
 public:
  /// The slopes are the derivatives in the panel's coordinate.
  enum class Of { values, slopes };
  PanelBasis(const Space& space, const Panels& panels, const Executor& executor,
             Of of = Of::values);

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

/// The splines of the potential, on the panels of the densities.
struct PotentialBasis {
  PotentialBasis(Space splines, const Panels& panels, const Executor& executor)
      : space(std::move(splines)),
        values(space, panels, executor),
        slopes(space, panels, executor, PanelBasis::Of::slopes) {}

  Space space;
  PanelBasis values;
  PanelBasis slopes;
};

/// A space with all that is needed to integrate over it.
struct PanelledSpace {
  PanelledSpace(const Boundary& boundary, const Smoothness& smoothness, Space splines,
                const Executor& executor, double tolerance = full_precision)
      : space(std::move(splines)),
        panels(space_panels(boundary, smoothness, space, executor, tolerance)),
        basis(space, panels, executor),
        potential(is_plain(boundary) ? Space() : potential_space(boundary, space), panels,
                  executor) {}

  Space space;
  Panels panels;
  PanelBasis basis;
  PotentialBasis potential;  ///< empty on a plain boundary
};

/// Adds `factor` times the spline of each column of coefficients, at the nodes of one panel.
void add_spline(const Space& space, const PanelBasis& basis, const Panels& panels, Index panel,
                ConstMatrixView coefficients, double factor, MatrixView out);

}  // namespace qibem
