#include "core/adaptivity/cut_error.hpp"

#include "core/field/traces.hpp"
#include "core/section/slabs.hpp"

namespace qibem {
namespace {

/// The greatest coefficient at the cut. That of a layer counts by its share of the height.
double far_weight(const Model& model) {
  const Boundary& boundary = model.boundary;
  const Zones& zones = model.coupling->zones;
  double weight = 1;
  for (Index zone = 1; zone < zones.size(); ++zone) {
    Box ends;
    for (const Index c : zones.curves(zone)) {
      for (const Segment& segment : boundary.curves[c].segments) {
        for (const Point p : segment.piece.points) {
          if (boundary.on_cut(p)) ends.add(Point(0, p.imag()));
        }
      }
    }
    weight = std::max(weight, model.coupling->weight(zone) *
                                  std::min(1.0, 4 * ends.diameter() / boundary.extent()));
  }
  return weight;
}

/// Of one case, over the remote elements around the unbounded zone.
struct RemoteField {
  /// The integrals of t times the first powers of the direction. Those of |t| would count the noise
  /// between two faces that lie close.
  std::array<Complex, 3> moments{};
  double least = infinity;
  double greatest = -infinity;

  [[nodiscard]] double variation() const {
    return std::max({greatest - least, length(moments[0]), length(moments[1]), length(moments[2])});
  }
};

}  // namespace

std::vector<CutError> cut_errors(const Model& model, const MeshSolution& solution, Range cases,
                                 std::span<const Surroundings> elements) {
  const Boundary& boundary = model.boundary;
  std::vector<CutError> errors(cases.size());
  if (boundary.cut.empty() || boundary.cut_screened) return errors;
  const Zones& zones = model.coupling->zones;
  const Panels& panels = solution.on->panels;
  const Traces traces = solution.traces(cases);
  std::vector<RemoteField> fields(cases.size());
  Matrix t(panels.nodes(), cases.size());
  Matrix u(panels.nodes(), cases.size());
  for (const Surroundings& element : elements) {
    const Bank bank = zones.bank_of(element.curve, 0);
    if (!element.remote || zones.at(element.curve, bank) != 0) continue;
    const Range own = panels.in_cells(element.curve, {element.element, element.element + 1});
    for (Index p = own.begin; p < own.end; ++p) {
      density_at_nodes(*solution.on, traces, bank, p, t);
      if (!zones.plain()) potential_at_nodes(*solution.on, traces, bank, p, u);
      for (Index a = 0; a < panels.nodes(); ++a) {
        const Point direction =
            std::polar(1.0, std::arg(panels.node(p, a).from(boundary.cut.centre())));
        for (Index j = 0; j < cases.size(); ++j) {
          RemoteField& field = fields[j];
          Complex term = panels.arc_weight(p, a) * t(a, j);
          for (Complex& moment : field.moments) moment += std::exchange(term, term * direction);
          field.least = std::min(field.least, u(a, j));
          field.greatest = std::max(field.greatest, u(a, j));
        }
      }
    }
  }
  const double weight = far_weight(model);
  const double share = vouched_box(boundary).diameter() / boundary.extent();
  std::ranges::transform(fields, errors.begin(), [&](const RemoteField& field) {
    return CutError{weight * std::pow(field.variation(), 2), share * field.variation()};
  });
  return errors;
}

}  // namespace qibem
