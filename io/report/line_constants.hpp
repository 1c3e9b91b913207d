#pragma once

// What follows from a Maxwell matrix, in SI units.

#include <optional>

#include "core/base/physical_constants.hpp"
#include "core/equation/report.hpp"

namespace qibem {

/// The factor from a capacitance over the permittivity to pF/m.
inline double picofarads_per_metre(const Capacitance& capacitance) {
  return 1e12 * vacuum_permittivity * capacitance.permittivity;
}

/// The capacitors of the equivalent network: -maxwell(i, j) between conductors i and j, and 0 on
/// the diagonal, as no flux escapes to infinity. What Robin walls draw is left out. No true
/// entry is negative, so one that the error has made so is 0.
Matrix mutual_form(const Capacitance& capacitance);

/// A lossless TEM line in a uniform, non-magnetic medium.
struct LineConstants {
  double inductance = 0;  ///< H/m
  double impedance = 0;   ///< ohm
};

/// Nothing unless there are exactly two conductors and they face each other in one medium.
std::optional<LineConstants> line_constants(const Capacitance& capacitance);

}  // namespace qibem
