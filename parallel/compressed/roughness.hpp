#pragma once

#include "parallel/compressed/census.hpp"

namespace qibem {

/// What a factorisation neglects. The default serves the narrowest gaps.
struct Roughness {
  double cut = 1e-5;         ///< couplings between functions of unit energy below this
  double ratio = max_ratio;  ///< the rest of the series, which serve clusters up to this ratio

  /// Whether the factors alone gain enough at each step, or MINRES must help.
  [[nodiscard]] bool converges() const { return cut < 2e-3; }
  friend bool operator==(const Roughness&, const Roughness&) = default;
};

/// A factorisation, and the iteration that follows it.
struct SolverPlan {
  Roughness roughness;
  double steps = 0;
  double rank_share = 1;  ///< of those that the census expects
  double core_seconds = 0;
};

/// The cheapest way to solve for some columns, with a matrix of this tolerance. Ranks grow with the
/// digits of the cut, and steps fall.
SolverPlan plan_solver(const Census& census, double columns, bool definite, double tolerance);

}  // namespace qibem
