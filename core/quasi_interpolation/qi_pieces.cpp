#include "core/quasi_interpolation/qi_pieces.hpp"

#include <map>
#include <optional>

#include "core/mesh/panel_basis.hpp"
#include "core/mesh/panel_shape.hpp"

namespace qibem {
namespace {

/// The tables reach across two neighbouring leaves; series take over beyond.
constexpr Index table_reach = 80;

/// A B-spline's knots, counted in elements from its piece's left end, then the piece's elements.
using Pattern = std::vector<double>;

std::vector<QiCurve::Piece> find_pieces(const CurveSpace& space,
                                        std::map<Pattern, Index>& patterns) {
  const Index d = space.degree();
  const Index count = space.size() + space.wrapped();
  std::vector<Index> knots;
  for (Index i = -d - 1; i < count; ++i) knots.push_back(space.support({i, i + 1}).end);
  std::vector<QiCurve::Piece> pieces;
  Pattern pattern(d + 3);
  for (Index i = 0; i < count; ++i) {
    const Range clipped = overlap({knots[i], knots[i + d + 1]}, {0, space.elements()});
    for (Index k = 0; k <= d + 1; ++k)
      pattern[k] = static_cast<double>(knots[i + k] - clipped.begin);
    pattern.back() = static_cast<double>(clipped.size());
    pieces.push_back({patterns.try_emplace(pattern, patterns.size()).first->second, clipped.begin});
  }
  return pieces;
}

void place_nodes(const Panels& panels, Index c, double element_length, QiCurve& curve,
                 const Executor& executor) {
  for_each_run(executor, std::ssize(curve.nodes), 1024, [&](Range run) {
    const auto parameter = [&](Index k) {
      return advance(curve.start, static_cast<double>(curve.nodes[k].grid), curve.grid_step);
    };
    Index p = panels.at(c, parameter(run.begin));
    std::optional<PanelShape> shape;
    for (Index k = run.begin; k < run.end; ++k) {
      const Extended t = parameter(k);
      for (; t > panels[p].t1 && p + 1 < panels.on_curve(c).end; ++p) shape.reset();
      if (!shape) shape.emplace(panels, p);
      const double x = panels[p].coordinate(t);
      curve.nodes[k].place = shape->place(x);
      curve.nodes[k].speed = length(shape->velocity(x)) * 2 * element_length / panels[p].width();
    }
  });
}

}  // namespace

QiPieces::QiPieces(const Boundary& boundary, const Smoothness& smoothness, const Space& space,
                   const QiSettings& settings, const Executor& executor)
    : steps(settings.nodes - 1), curves(space.curves()) {
  std::map<Pattern, Index> patterns;
  Index reach = 0;
  for (Index c = 0; c < space.curves(); ++c) {
    curves[c].unknowns = space.unknowns(c);
    curves[c].elements = space.on(c).elements();
    curves[c].closed = boundary.curves[c].closed;
    curves[c].pieces = find_pieces(space.on(c), patterns);
    reach = std::max(reach, std::min(table_reach, 2 * curves[c].elements));
  }

  std::vector<const Pattern*> listed(patterns.size());
  for (const auto& [pattern, index] : patterns) listed[index] = &pattern;
  std::vector<std::optional<QiTable>> made(listed.size());
  executor(std::ssize(listed), [&](Index k) {
    const Pattern& pattern = *listed[k];
    made[k].emplace(settings, std::span(pattern).first(pattern.size() - 1),
                    static_cast<Index>(pattern.back()), reach);
  });
  for (std::optional<QiTable>& table : made) tables.push_back(std::move(table.value()));

  const Panels panels = space_panels(boundary, smoothness, space, executor);
  for (Index c = 0; c < space.curves(); ++c) {
    QiCurve& curve = curves[c];
    curve.node_at.assign(curve.elements * steps + 1, -1);
    for (const QiCurve::Piece& piece : curve.pieces) {
      for (Index b = 0; b <= steps; ++b) {
        curve.node_at[piece.left * steps + b * tables[piece.table].elements()] = 0;
      }
    }
    for (Index grid = 0; grid < std::ssize(curve.node_at); ++grid) {
      if (curve.node_at[grid] < 0) continue;
      curve.node_at[grid] = std::ssize(curve.nodes);
      curve.nodes.push_back({{}, 0, grid});
    }
    const std::vector<Extended>& breaks = space.on(c).mesh().breaks;
    curve.start = breaks.front();
    curve.grid_step =
        (breaks.back() - breaks.front()) / static_cast<double>(curve.elements * steps);
    place_nodes(panels, c, curve.grid_step * static_cast<double>(steps), curve, executor);
  }
}

}  // namespace qibem
