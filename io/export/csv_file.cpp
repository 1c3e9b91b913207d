#include <ostream>

#include "core/equation/choices.hpp"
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
  const Boundary& section = solution.boundary;
  const bool mixed = is_mixed(section);
  const auto region = [&](Index medium) {
    return medium > 0 ? csv_field(section.media[medium].name) : "";
  };
  out << "part,x,y,potential,du_dx,du_dy,density,nx,ny,s,arc_length,curve,conductor"
      << (mixed ? ",region,condition,back_region,back_potential,back_density\n" : "\n");
  for (std::size_t k = 0; k < boundary.samples.size(); ++k) {
    const BoundarySample& at = boundary.samples[k];
    const Point gradient = boundary.gradients[k];
    const Index conductor = conductor_of(solution, at);
    out << "boundary"
        << numbers({at.position.real(), at.position.imag(), at.potential, gradient.real(),
                    gradient.imag(), at.density, at.normal.real(), at.normal.imag(), at.s,
                    at.arc_length})
        << ',' << std::to_string(at.curve) << ','
        << (conductor < 0 ? "" : csv_field(section.conductors[conductor]));
    if (mixed) {
      const Curve& curve = section.curves[at.curve];
      out << ',' << region(section.medium_of(curve.region(front))) << ','
          << word_for(curve.condition) << ',' << region(section.medium_of(curve.region(back)))
          << numbers({at.back_potential, at.back_density});
    }
    out << '\n';
  }
  for (std::size_t k = 0; k < field.points.size(); ++k) {
    const FieldValue& value = field.values[k];
    out << "field"
        << numbers({field.points[k].real(), field.points[k].imag(), value.potential,
                    value.gradient.real(), value.gradient.imag()})
        << ",,,,,,," << (mixed ? ',' + region(value.medium) + ",,,,\n" : "\n");
  }
}

}  // namespace qibem
