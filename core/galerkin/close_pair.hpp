#pragma once

// Where two panels are within reach of each other, the Gauss rule on the kernel is not enough.
// These functions change the kernel's values at the nodes, kernel(a, b) = log(|x_a - y_b| / unit),
// so that the same weights give the exact double integral of polynomials.

#include "core/mesh/panels.hpp"

namespace qibem {

/// The kernels between the nodes a of a row panel and b of a column panel: the logarithm, and the
/// two of turning_rates(). The first may be empty, or the other two.
struct Kernels {
  MatrixView log;
  MatrixView by_column;
  MatrixView by_row;
};

/// For two panels of one smooth stretch, where log|F(s) - F(t)| - log|s - t| is smooth: adds the
/// Gauss rule's error for log|s - t|. The second panel is offset + ratio y in the coordinate of the
/// first. The correction comes from the double moments and depends on nothing else, so each thread
/// keeps the tables that it has met. On a panel with itself, kernel(a, a) must hold the limit
/// log(|dF/dx| / unit).
void add_moment_correction(const GaussRule& rule, double offset, double ratio, MatrixView kernel);

/// For any two panels that do not cross, across a corner or a gap of any width. The inner integral
/// is PanelShape's, and the outer rule is graded towards the ends of the inner panel.
void replace_close_kernels(const Panels& panels, Index row_panel, Index column_panel, double unit,
                           const Kernels& kernels);

}  // namespace qibem
