#pragma once

#include "core/adaptivity/residual.hpp"
#include "core/field/solution.hpp"

namespace qibem {

/// What an element adds to an estimate, and how quickly that falls.
struct Indicator {
  double size = 0;
  /// Halving an element at a corner, tip or jump divides its size by 2^rate; 0 at other ends.
  std::array<double, 2> end_rates{};
};

struct Estimate {
  double value = 0;
  double floor = 0;     ///< the part of the value that no mesh removes: rounding, and `cut`
  bool summed = false;  ///< the indicators add up to the rest; otherwise it is the largest of them
  double rate = 0;      ///< halving a smooth element divides its size by 2^rate
  std::vector<Indicator> indicators;
  std::vector<double> energies = {};  ///< by energy_estimate(): each load's error, less rounding
  double cut = 0;                     ///< the part of the floor that comes from where slabs end
  double narrowness = 1;              ///< that of the residuals
};

/// Potentials are vouched for beyond this share of the model's diameter from a corner or tip, and
/// beyond the second from a jump of the data on a two-sided curve or at a junction.
inline constexpr double corner_exclusion = 1e-6;
inline constexpr double open_jump_exclusion = 1e-3;

/// The greatest error of a load's potential, over `scale`. By the maximum principle it is the
/// greatest residual. A residual at a distance r from a corner with the exponent v, inside the
/// exclusion radius R, shows outside it only as (r / R)^v.
Estimate potential_estimate(const Boundary& boundary, const Space& space,
                            std::span<const Jump> jumps, const Residuals& residuals, double scale,
                            double noise, Index load = 0);

/// The greatest relative error among the energies of the loads, each times its urgency if those are
/// given. A load's weight is 1 over its energy.
Estimate energy_estimate(const Boundary& boundary, const Space& space, const Residuals& residuals,
                         std::span<const double> weights, std::span<const double> urgencies = {});

}  // namespace qibem
