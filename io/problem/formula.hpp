#pragma once

// Formulas such as "x^2 - y^2" or "y > 0 ? 1 : 0". Each function throws an InputError that gives
// cause and remedy; the caller, who knows the place, puts that in front. What is returned may be
// copied and called from any thread. Its values need not be finite.

#include <functional>
#include <span>
#include <string_view>

#include "core/equation/problem.hpp"

namespace qibem {

/// A number that the user has named.
struct Parameter {
  std::string name;
  double value = 0;
};
using Parameters = std::span<const Parameter>;

/// The cause and the remedy if a word cannot name a parameter, or else nothing.
std::string parameter_name_fault(std::string_view name);

/// The words of a formula that may name parameters.
std::vector<std::string> names_in(std::string_view text);

/// In x, y, s, nx and ny. The datum has no place yet.
Datum boundary_formula(std::string_view text, Parameters parameters = {});

/// In s alone.
std::function<double(double)> parameter_formula(std::string_view text, Parameters parameters = {});

/// Without variables, such as "2*pi".
double constant_formula(std::string_view text, Parameters parameters = {});

}  // namespace qibem
