#include "io/report/line_constants.hpp"

#include <algorithm>
#include <cmath>

namespace qibem {

Matrix mutual_form(const Capacitance& capacitance) {
  const Matrix& maxwell = capacitance.maxwell;
  Matrix mutual(maxwell.rows(), maxwell.cols());
  for (Index j = 0; j < maxwell.cols(); ++j) {
    for (Index i = 0; i < maxwell.rows(); ++i)
      mutual(i, j) = i == capacitance.row_of(j) ? 0 : std::max(0.0, -maxwell(i, j));
  }
  return mutual;
}

std::optional<LineConstants> line_constants(const Capacitance& capacitance) {
  // Conductors that bound separate parts of the domain give rounding errors here, while any two
  // that face each other give over 1e-3, however thin and far apart they are, unless shielded.
  if (!capacitance.plain || capacitance.maxwell.rows() != 2 || !(capacitance.diagonal(0) > 1e-9))
    return std::nullopt;
  // L = 1 / (c^2 C0) and Z = sqrt(L / C), with C0 the capacitance in a vacuum.
  const double in_vacuum = vacuum_permittivity * capacitance.diagonal(0);
  return LineConstants{1 / (speed_of_light * speed_of_light * in_vacuum),
                       1 / (speed_of_light * in_vacuum * std::sqrt(capacitance.permittivity))};
}

}  // namespace qibem
