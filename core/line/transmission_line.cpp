#include "core/line/transmission_line.hpp"

#include "core/base/point.hpp"

namespace qibem {

Matrix TransmissionLine::conductance(double frequency) const {
  return scaled(lossy_capacitance, 2 * pi * frequency);
}

Matrix TransmissionLine::resistance(double frequency) const {
  return skin ? scaled(skin->resistance, std::sqrt(frequency)) : Matrix(size(), size());
}

}  // namespace qibem
