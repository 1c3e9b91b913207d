#pragma once

// The values of Traces at the nodes of one panel: (node, load case).

#include "core/galerkin/unknowns.hpp"

namespace qibem {

/// t = du/dn on a bank that has a density.
void density_at_nodes(const PanelledSpace& on, const Traces& traces, Bank bank, Index panel,
                      MatrixView out);

/// The same times the speed |dF/dx|.
void charges_at_nodes(const PanelledSpace& on, ConstMatrixView densities, Index panel,
                      MatrixView out);

/// u, less what the load carries. The boundary must not be plain.
void potential_at_nodes(const PanelledSpace& on, const Traces& traces, Bank bank, Index panel,
                        MatrixView out);

}  // namespace qibem
