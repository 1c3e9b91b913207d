#pragma once

// Formulas such as "x^2 - y^2" or "y > 0 ? 1 : 0". Each function throws an InputError that gives
// cause and remedy; the caller, who knows the place, puts that in front. What is returned may be
// copied and called from any thread. Its values need not be finite.

#include <functional>
#include <string_view>

#include "core/equation/problem.hpp"

namespace qibem {

/// In x, y, s, nx and ny. The datum has no place yet.
Datum boundary_formula(std::string_view text);

/// In s alone.
std::function<double(double)> parameter_formula(std::string_view text);

/// Without variables, such as "2*pi".
double constant_formula(std::string_view text);

}  // namespace qibem
