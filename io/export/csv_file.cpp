#include "core/equation/choices.hpp"
#include "io/export/formats.hpp"
#include "io/text/csv.hpp"

namespace qibem {
namespace {

void append_numbers(std::string& text, std::initializer_list<double> values) {
  for (const double value : values) append_csv_number(text += ',', value);
}

}  // namespace

void write_csv(const Solution& solution, const SampledBoundary& boundary, const SampledField& field,
               const Executor& executor, const TextSink& sink) {
  constexpr Index rows_a_task = 2048;
  const Boundary& section = solution.boundary;
  const bool mixed = is_mixed(section);
  const auto region = [&](Index medium) {
    return ',' + (medium > 0 ? csv_field(section.media[medium].name) : "");
  };
  const auto boundary_rows = [&](Range run, std::string& text) {
    for (Index k = run.begin; k < run.end; ++k) {
      const BoundarySample& at = boundary.samples[k];
      const Point gradient = boundary.gradients[k];
      const Index conductor = conductor_of(solution, at);
      append_numbers(text += "boundary", {at.position.real(), at.position.imag(), at.potential,
                                          gradient.real(), gradient.imag(), at.density,
                                          at.normal.real(), at.normal.imag(), at.s, at.arc_length});
      text += ',' + std::to_string(at.curve) + ',';
      if (conductor >= 0) text += csv_field(section.conductors[conductor]);
      if (mixed) {
        const Curve& curve = section.curves[at.curve];
        text += region(section.medium_of(curve.region(front))) + ',';
        text += word_for(curve.condition);
        text += region(section.medium_of(curve.region(back)));
        append_numbers(text, {at.back_potential, at.back_density});
      }
      text += '\n';
    }
  };
  std::vector<std::string> row_ends(section.media.size(), ",,,,,,,");
  for (Index k = 0; k < std::ssize(row_ends); ++k)
    row_ends[k] += mixed ? region(k) + ",,,,\n" : "\n";
  const auto field_rows = [&](Range run, std::string& text) {
    for (Index k = run.begin; k < run.end; ++k) {
      const FieldValue& value = field.values[k];
      append_numbers(text += "field",
                     {field.points[k].real(), field.points[k].imag(), value.potential,
                      value.gradient.real(), value.gradient.imag()});
      text += row_ends[value.medium];
    }
  };
  sink("part,x,y,potential,du_dx,du_dy,density,nx,ny,s,arc_length,curve,conductor");
  sink(mixed ? ",region,condition,back_region,back_potential,back_density\n" : "\n");
  write_in_order(executor, std::ssize(boundary.samples), rows_a_task, boundary_rows, sink);
  write_in_order(executor, std::ssize(field.points), rows_a_task, field_rows, sink);
}

}  // namespace qibem
