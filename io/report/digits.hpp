#pragma once

#include <optional>
#include <string>

namespace qibem {

/// The digits of a value that hold: an error as large as the uncertainty leaves the text within one
/// unit of its last digit. A value whose size is under its uncertainty reads "< bound", and one of
/// which no digit holds "value +- uncertainty". With no uncertainty known, it has ten digits.
std::string held_digits(double value, std::optional<double> uncertainty);

}  // namespace qibem
