#pragma once

#include "core/equation/mesh_solution.hpp"
#include "core/field/traces.hpp"

namespace qibem {

using NodeValues = std::array<double, max_panel_nodes>;

/// The solutions of some cases, at the nodes of one panel at a time: (node, case).
class PanelValues {
 public:
  PanelValues(const Model& model, const MeshSolution& solution, Index cases)
      : model_(model), on_(*solution.on), traces_(solution.traces({0, cases})), cases_(cases) {}

  [[nodiscard]] const Traces& traces() const { return traces_; }

  [[nodiscard]] NodeValues weights(Index p) const {
    NodeValues found{};
    for (Index a = 0; a < on_.panels.nodes(); ++a) found[a] = on_.panels.arc_weight(p, a);
    return found;
  }

  /// k t, by the density.
  void flux(Index p, Bank bank, MatrixView out) const {
    const Zones& zones = model_.coupling->zones;
    set_zero(out);
    add_spline(on_.space, on_.basis, on_.panels, p, traces_.densities[bank],
               zones.coefficient(zones.at(on_.panels[p].curve, bank)), out);
  }

  /// The flux through a bank of a wall, by its condition.
  void wall_flux(Index p, Bank bank, MatrixView out) const {
    const Index c = on_.panels[p].curve;
    set_zero(out);
    if (model_.boundary.curves[c].condition == Condition::robin) {
      potential_at_nodes(on_, traces_, bank, p, out);
      const NodeValues transfer = at_nodes(model_.coupling->transfer[c], p);
      for (Index j = 0; j < cases_; ++j) {
        for (Index a = 0; a < out.rows; ++a) out(a, j) *= -transfer[a];
      }
    }
    add_load(&Load::flux, p, bank, out);
  }

  void potential(Index p, Bank bank, MatrixView out) const {
    potential_at_nodes(on_, traces_, bank, p, out);
    add_load(&Load::lifted, p, bank, out);
  }

 private:
  [[nodiscard]] NodeValues at_nodes(const CurveFunction& f, Index p) const {
    NodeValues values{};
    values_on_panel(f, on_.panels[p], on_.panels.rule(),
                    std::span(values).first(on_.panels.nodes()));
    return values;
  }

  void add_load(BankFunction Load::*part, Index p, Bank bank, MatrixView out) const {
    for (Index j = 0; j < cases_; ++j) {
      const BankFunction& f = model_.cases[j].load.*part;
      if (f.empty()) continue;
      const NodeValues values = at_nodes(f.on(on_.panels[p].curve, bank), p);
      for (Index a = 0; a < out.rows; ++a) out(a, j) += values[a];
    }
  }

  const Model& model_;
  const PanelledSpace& on_;
  Traces traces_;
  Index cases_;
};

}  // namespace qibem
