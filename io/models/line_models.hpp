#pragma once

// A length of line, in metres, as a circuit simulator reads it; see docs/line-models.md. Ports and
// pins are the near ends in the order of the signals, and then the far ends. Both functions throw
// an InputError for a value that is not positive and for a model that is too large.

#include <string>
#include <string_view>

#include "core/line/transmission_line.hpp"

namespace qibem {

/// At line.frequencies (rising, distinct, not empty; 0 Hz is allowed).
std::string touchstone_text(const TransmissionLine& line, double length,
                            double port_impedance = 50);

/// Such as ".s4p". Readers take the number of ports from it.
std::string touchstone_extension(Index signals);

/// One subcircuit, whose last pin is the reference. It has the losses of the highest of
/// line.frequencies, and none if there is none.
std::string spice_text(const TransmissionLine& line, double length, std::string_view name);

}  // namespace qibem
