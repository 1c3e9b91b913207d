#pragma once

// What the misses of a solution (see misses.hpp) amount to on each element. Both error estimates
// are made from that.

#include <vector>

#include "core/adaptivity/cut_error.hpp"

namespace qibem {

/// The residuals on all elements, numbered curve by curve.
struct Residuals {
  std::vector<double> lengths;
  std::vector<std::array<double, 2>> imbalances;  ///< see surroundings.hpp
  /// For each element: the distance to the nearest one of another component that is much shorter,
  /// as at a tip, and its number. The miss may be as narrow as that distance.
  std::vector<std::pair<double, Index>> approaches;
  /// (element, case): the greatest miss r of the potential, or the potential that the unbalanced
  /// flux would raise if that is more.
  Matrix largest;
  /// (element, case). A residual of size r that changes sign within an element of length h has an
  /// energy of about k pi r^2, and h / g times the square of its step across a gap g, times k,
  /// more.
  Matrix energy;
  /// (element, case): the greatest field that the misses drive across a gap beside the element.
  Matrix steepest;
  double narrowest = infinity;  ///< the least gap between conductors that do not hang together
  double narrowness = 1;        ///< the greatest length of an element over the gap at its middle
  /// The relative error that the tolerance of the solution may cause.
  double slack = 0;
  /// For each case, the integral of k t^2 beside other narrow gaps: how the energy changes with
  /// them.
  std::vector<double> pressure;
  /// For each case, the size of k u^2 in the terms that cancel in its energy.
  std::vector<double> cancelling;
  std::vector<CutError> cut;  ///< for each case
};

/// Adds Residuals::cancelling for some cases of a boundary that is not plain, with the space of u.
void add_cancelling(const Model& model, const Space& space, const Traces& traces,
                    std::span<double> sums);

/// Samples the residuals of some of the load cases. If `wanted` has a flag for each element, those
/// of the others are left 0.
Residuals sample_residuals(const Model& model, const MeshSolution& solution, Range cases,
                           const Executor& executor, const std::vector<bool>& wanted = {});

}  // namespace qibem
