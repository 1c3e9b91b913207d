#pragma once

#include "core/line/modes.hpp"

namespace qibem {

/// The figures that an engineer looks for first, with only the digits that hold.
std::string line_summary(const TransmissionLine& line);

/// "odd" or "even" for a symmetric pair, and else such as "mode 3", counted from 1.
std::string mode_name(const TransmissionLine& line, std::span<const Mode> modes, Index k);
/// The same within a sentence: "the odd mode" or "mode 3".
std::string mode_title(const TransmissionLine& line, std::span<const Mode> modes, Index k);

/// The modes to show: all of a few, with the odd one first, or else the slowest and the fastest.
std::vector<Index> chosen_modes(const TransmissionLine& line, std::span<const Mode> modes);

}  // namespace qibem
