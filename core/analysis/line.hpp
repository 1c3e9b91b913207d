#pragma once

// A section as a transmission line. C comes from the section itself, and L = mu0 eps0 C0^-1 and the
// skin resistance from the same conductors in a vacuum, where the current has the charge's density.

#include "core/analysis/solve.hpp"

namespace qibem {

struct LineRequest {
  /// By default the conductor called "ground" or "gnd", in any case, or else the last.
  std::optional<std::string> reference = {};
  /// In any order. With any, the skin resistance is found if a curve has a resistivity.
  std::vector<double> frequencies = {};
  /// The result has the field of every mode, and the skin resistance even without a frequency. The
  /// accuracy then holds for the potentials of each signal too.
  bool complete = false;
};

inline constexpr double greatest_frequency = 1e15;

/// The line is in report.line, and the solution is the field of its first mode. Warns of
/// frequencies at which its assumptions fail.
Result transmission_line(const Problem& problem, const LineRequest& request,
                         const Resources& resources);

}  // namespace qibem
