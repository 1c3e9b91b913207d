#pragma once

#include <array>
#include <optional>

#include "core/mesh/panels.hpp"
#include "core/quadrature/log_moments.hpp"

namespace qibem {

/// A panel as a polynomial F(x), for integrals whose kernel is singular on it or near it.
///
/// If x* is the complex root of F(x*) = z, then F(x) - z = (x - x*) R(x) with R smooth. The first
/// factor is integrated by modified moments and the second by the Gauss rule, so the accuracy
/// does not depend on the distance.
class PanelShape {
 public:
  PanelShape(const Panels& panels, Index p);

  /// F(x), accurate relative to the nearer end.
  [[nodiscard]] Place place(double x) const;
  /// dF/dx.
  [[nodiscard]] Point velocity(double x) const;

  /// The root for z, unless z is too far away for it to be found or to matter.
  [[nodiscard]] std::optional<Pole> root(const Place& z) const;

  /// Factors that stand in for the kernels at the nodes: the sum of w_b logs[b] f(x_b) is the
  /// integral of log(|F(x) - z| / unit) f(x), and that of w_b inverses[b] f(x_b) the integral of
  /// f(x) / (F(x) - z). For a real root the second is the principal value. Either may be empty.
  void kernels(const Pole& root, double unit, std::span<double> logs,
               std::span<Complex> inverses) const;

 private:
  using Powers = std::array<Complex, max_panel_nodes + 1>;
  /// (F(x) - F(at)) / (x - at).
  [[nodiscard]] Powers quotient(Complex at) const;

  const GaussRule* rule_;
  Place start_;
  Place end_;
  int degree_ = 1;
  Powers powers_{};  ///< of F(x) - F(-1)
};

}  // namespace qibem
