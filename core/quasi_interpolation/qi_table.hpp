#pragma once

#include "core/quasi_interpolation/qi_settings.hpp"

namespace qibem {

/// The rule of one knot pattern on a uniform mesh, in units of the element length. All nodes of
/// all patterns lie on a grid with n steps an element, so the singular weights are tabulated once
/// against the offset on that grid.
class QiTable {
 public:
  /// The B-spline with these integer knots, clipped to [0, elements]. The table reaches `reach`
  /// elements to each side.
  QiTable(const QiSettings& settings, std::span<const double> knots, Index elements, Index reach);

  [[nodiscard]] Index elements() const { return elements_; }
  [[nodiscard]] std::span<const double> weights() const { return weights_; }

  /// Column b: the series of the moments, about the piece's own disc, of what the singular rule
  /// adds to the regular one for node b: the measure P_b(t) dt - w_b delta(t - x_b).
  [[nodiscard]] const Matrix& excess_moments() const { return excess_moments_; }

  /// The grid offsets from the piece's left end that the table covers.
  [[nodiscard]] Range offsets() const { return offsets_; }
  /// Column b: that measure's potential v_b(s) - w_b log|s - x_b|; v_b(s) alone at s = x_b.
  [[nodiscard]] ConstMatrixView excess_potentials(Range offsets) const {
    return excess_potentials_.view().row_block(offsets.shifted(-offsets_.begin));
  }

 private:
  Index elements_;
  std::vector<double> weights_;
  Matrix excess_moments_;
  Range offsets_;
  Matrix excess_potentials_;
};

/// Adds the potentials of a real measure without total charge at the offsets z from its centre.
/// These increase, and lie on one side at least three radii away. Terms below `floor` are left out.
void add_excess_potentials(std::span<const double> moments, double radius,
                           std::span<const double> z, double floor, std::span<double> out);

}  // namespace qibem
