#pragma once

// The integrals of Rs s_j s_k over all metal, where s_j is the charge density of load case j and Rs
// the surface resistance at 1 Hz.
//
// At a corner s behaves like r^(v - 1), and the last element h holds a share h^(2 v - 1) of the
// integral: 1e-4 at a right angle even if h is 1e-12. So a window exp(-(r / radius)^2) takes the
// corner out. Within it the density is taken to be that power, with the charge that the solution
// has there, and is integrated exactly. The next power, r^(2 v - 1), cancels between the corner's
// two sides. What is left is of the order of radius^(2 v) and of h^(2 v) / radius, which the radius
// balances.

#include "core/adaptivity/estimate.hpp"
#include "core/section/clearance.hpp"

namespace qibem {

struct SurfaceLosses {
  Matrix total;
  Matrix of_one;      ///< the part on one conductor
  Estimate estimate;  ///< of the greatest relative error on the diagonal
};

class SurfaceLoss {
 public:
  /// The model must outlive it, and have one medium. Throws an InputError where the integrals are
  /// infinite: on resistive metal of no thickness, and at a cusp of it.
  SurfaceLoss(const Model& model, std::span<const Outline> outlines);

  /// For the first `cases`, whose residuals are given.
  [[nodiscard]] SurfaceLosses operator()(const MeshSolution& solution, const Residuals& residuals,
                                         Index cases, Index conductor) const;

 private:
  struct Corner {
    Point at;
    double exponent = 1;  ///< 1 if there is none
    double room = 0;      ///< the distance to all that does not end there
  };
  /// A segment's side that carries the current.
  struct Face {
    double resistance = 0;
    Bank bank = front;
    std::array<Corner, 2> corners{};
  };
  class Sum;

  [[nodiscard]] Corner corner_at(Index curve, Index segment, int side, Bank bank) const;

  const Model& model_;
  Clearance clearance_;
  std::vector<std::vector<Face>> faces_;  ///< for each curve and segment
};

}  // namespace qibem
