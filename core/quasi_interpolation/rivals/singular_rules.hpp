#pragma once

// Two classical rules for the integral over [left, right] of f(t) = a(t) log|t - s| + b(t), with a
// and b smooth and s anywhere. They are applied to all of f.

#include "core/quasi_interpolation/rivals/rule.hpp"

namespace qibem::comparison {

inline constexpr int min_alpert_nodes = 8;

/// Alpert's hybrid Gauss-trapezoidal rule with two corrected nodes at each end: exact for cubics
/// at a regular end, and for (1, t, log t, t log t) at a singular one. If s lies inside, each side
/// gets half of the nodes, whose number is even and at least min_alpert_nodes.
Rule alpert_rule(double left, double right, double s, int nodes);

/// Gauss-Legendre after Telles's cubic change of variable, whose first two derivatives vanish at
/// s. The number of nodes is even, so that none falls on an s in the middle.
Rule telles_rule(double left, double right, double s, int nodes);

}  // namespace qibem::comparison
