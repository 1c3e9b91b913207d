#pragma once

#include "core/line/modes.hpp"

namespace qibem {

/// The figures that an engineer looks for first, with only the digits that hold.
std::string line_summary(const TransmissionLine& line);

/// "odd" or "even" for a symmetric pair, and else such as "mode 3", counted from 1.
std::string mode_name(const TransmissionLine& line, std::span<const Mode> modes, Index k);

}  // namespace qibem
