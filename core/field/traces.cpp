#include "core/field/traces.hpp"

namespace qibem {

void density_at_nodes(const PanelledSpace& on, const Traces& traces, Bank bank, Index panel,
                      MatrixView out) {
  set_zero(out);
  add_spline(on.space, on.basis, on.panels, panel, traces.densities[bank], 1, out);
}

void charges_at_nodes(const PanelledSpace& on, ConstMatrixView densities, Index panel,
                      MatrixView out) {
  set_zero(out);
  add_spline(on.space, on.basis, on.panels, panel, densities, 1, out);
  for (Index a = 0; a < out.rows; ++a) {
    const double speed = length(on.panels.velocities(panel)[a]);
    for (Index j = 0; j < out.cols; ++j) out(a, j) *= speed;
  }
}

void potential_at_nodes(const PanelledSpace& on, const Traces& traces, Bank bank, Index panel,
                        MatrixView out) {
  set_zero(out);
  add_spline(on.potential.space, on.potential.values, on.panels, panel, traces.potentials[bank], 1,
             out);
  add_spline(on.space, on.basis, on.panels, panel, traces.means, 1, out);
}

}  // namespace qibem
