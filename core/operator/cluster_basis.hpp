#pragma once

#include "core/operator/discretisation.hpp"

namespace qibem {

/// What far tiles neglect, relative to the product of the masses of a row and a column.
inline constexpr double tile_tolerance = 2e-15;

/// The moments of a cluster's unknowns, compressed: moments(:, i) = sum_m modes(:, m) shapes(i, m).
/// The modes come in order of importance, so a distant partner needs only the first few. A short
/// smooth arc needs far fewer than a disc would.
struct ClusterBasis {
  Disc disc;
  Index unknowns = 0;
  Matrix shapes;  ///< (unknown, mode): its mass times orthonormal columns; a parent pads its rows
  Matrix modes;   ///< one series for each mode
  Matrix bounds;  ///< (k, m): the largest square of term k among the modes from m on

  /// The modes that matter when the series converges with this ratio.
  [[nodiscard]] Index rank(double ratio) const;
};

ClusterBasis leaf_basis(const Measures& measures, std::span<const double> masses, Range unknowns);

/// The basis of two neighbouring clusters together, from theirs.
ClusterBasis parent_basis(const ClusterBasis& first, const ClusterBasis& second, const Disc& disc);

}  // namespace qibem
