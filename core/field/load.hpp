#pragma once

// What is given, in the form that the equations take it. The given potentials are split into a
// height for each conductor and a rest, which is lifted: it falls linearly to 0 along the curves
// that leave the conductor. In each zone, the applied field and the double layer of that rest are
// the real part of an analytic function Phi.

#include <span>
#include <vector>

#include "core/galerkin/coupling.hpp"
#include "core/mesh/smoothness.hpp"

namespace qibem {

/// Any member may be empty, for 0.
struct Load {
  /// On a plain boundary, u + K u of the heights, with K u taken from the domain's side. It is
  /// constant on each curve.
  std::vector<double> levels;
  /// On any other, for each plateau: its height if that is given, and the charge that floats on it.
  std::vector<double> heights;
  std::vector<double> charges;
  BankFunction lifted;
  BankFunction varying;  ///< the lifted rest, less Re Phi on the bank
  BankFunction stream;   ///< Im Phi, off the conductors
  BankFunction flux;     ///< on the walls, where u is the lifted rest

  [[nodiscard]] bool empty() const { return levels.empty() && heights.empty(); }
};

/// For potentials that are constant on each conductor, with a value for each curve.
Load constant_load(const Boundary& boundary, const Coupling& coupling,
                   std::span<const double> values);

struct GivenPotentials {
  const BoundaryFunction& data;  ///< 0 on the curves that have none
  Point applied_field;
  double scale = 1;
  double tolerance = 1e-13;  ///< of the resolved functions, relative to the scale
};

/// For any potentials. The fluxes and charges are left empty.
Load data_load(const Boundary& boundary, const Smoothness& smoothness, const Coupling& coupling,
               const GivenPotentials& given, const Executor& executor);

}  // namespace qibem
