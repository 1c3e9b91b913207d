#include <ostream>

#include "io/export/formats.hpp"
#include "io/text/csv.hpp"

namespace qibem {
namespace {

std::string numbers(std::initializer_list<double> values) {
  std::string text;
  for (const double value : values) text += ',' + csv_number(value);
  return text;
}

}  // namespace

void write_csv(std::ostream& out, const Solution& solution, const SampledBoundary& boundary,
               const SampledField& field) {
  out << "part,x,y,potential,du_dx,du_dy,density,nx,ny,s,arc_length,curve,conductor\n";
  for (std::size_t k = 0; k < boundary.samples.size(); ++k) {
    const BoundarySample& at = boundary.samples[k];
    const Point gradient = boundary.gradients[k];
    out << "boundary"
        << numbers({at.position.real(), at.position.imag(), at.potential, gradient.real(),
                    gradient.imag(), at.density, at.normal.real(), at.normal.imag(), at.s,
                    at.arc_length})
        << ',' << std::to_string(at.curve) << ','
        << csv_field(solution.boundary.conductors[conductor_of(solution, at)]) << '\n';
  }
  for (std::size_t k = 0; k < field.points.size(); ++k) {
    const FieldValue& value = field.values[k];
    out << "field"
        << numbers({field.points[k].real(), field.points[k].imag(), value.potential,
                    value.gradient.real(), value.gradient.imag()})
        << ",,,,,,,\n";
  }
}

}  // namespace qibem
