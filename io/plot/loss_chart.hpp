#pragma once

#include "core/line/transmission_line.hpp"
#include "io/plot/chart.hpp"

namespace qibem {

/// The attenuation of some modes of a lossy line: over its frequencies if it has several, and else
/// where its assumptions hold. One mode is split into the metal's part and the dielectrics'.
Chart loss_chart(const TransmissionLine& line, std::span<const Index> shown);

}  // namespace qibem
