#pragma once

#include <array>

#include "core/mesh/panels.hpp"

namespace qibem {

/// A panel as a polynomial F(x), for integrals whose kernel is singular on it or near it.
class PanelShape {
 public:
  /// The panels must outlive it.
  PanelShape(const Panels& panels, Index p);

  /// F(x), accurate relative to the nearer end.
  [[nodiscard]] Place place(double x) const;
  /// dF/dx.
  [[nodiscard]] Point velocity(double x) const;

  /// See panel_rules(), where the arcs are numbered as the panels.
  void rules(ConstMatrixView targets, ConstMatrixView on, double unit, const PanelRules& out) const;

 private:
  const Panels* panels_;
  Index panel_;
  int degree_ = 1;
  std::array<Complex, max_panel_nodes + 1> powers_{};  ///< of F(x) - F(-1)
};

}  // namespace qibem
