#include "io/plot/line_seeds.hpp"

#include <array>

#include "core/geometry/box_tree.hpp"
#include "core/mesh/segment_map.hpp"

namespace qibem {
namespace {

/// A short stretch of a bank or of the view's edge.
struct Gate {
  Point middle;
  Point span;         ///< from its start to its end
  Point inward;       ///< unit
  Point bend = {};    ///< the point at x in [-1/2, 1/2] is middle + x span + x^2 bend
  double inflow = 0;  ///< k du/dn times its length, if that is positive
};

/// Gates that follow each other.
struct Fence {
  std::vector<Gate> gates;
  bool closed = false;
};

/// Halves an element until its visible parts are short. The elements are graded towards singular
/// points, so a midpoint rule on such parts has all the flux.
class BankDivider {
 public:
  BankDivider(const Curve& curve, std::span<const SegmentMap> maps, const Box& view,
              double resolution)
      : curve_(curve), maps_(maps), view_(view), resolution_(resolution) {}

  void divide(Extended from, Extended to, Bank bank, int depth, std::vector<Gate>& gates) const {
    const Extended t = midpoint(from, to);
    const SegmentMap& map = maps_[segment_at(curve_, t)];
    const BoundaryPoint middle = map.boundary_point(t, curve_.side);
    const Point before = point_at(curve_, from) - middle.position;
    const Point after = point_at(curve_, to) - middle.position;
    const Point span = after - before;
    const double size = 2 * std::max(length(before), length(after));
    const double away = distance(view_, middle.position);
    if (size > resolution_ && away < size && depth < 60) {
      divide(from, t, bank, depth + 1, gates);
      divide(t, to, bank, depth + 1, gates);
    } else {
      gates.push_back({middle.position, away > 0 ? 0 : span,
                       bank == front ? -middle.normal : middle.normal, 2.0 * (before + after)});
    }
  }

 private:
  const Curve& curve_;
  std::span<const SegmentMap> maps_;
  Box view_;
  double resolution_;
};

std::vector<Fence> bank_fences(const Solution& solution, const Box& view, double resolution) {
  const auto maps = segment_maps(solution.boundary);
  std::vector<Fence> fences;
  for (Index c = 0; c < solution.space.curves(); ++c) {
    const Curve& curve = solution.boundary.curves[c];
    const Mesh& mesh = solution.space.on(c).mesh();
    const BankDivider divider(curve, maps[c], view, resolution);
    for (const Bank bank : both_banks) {
      if (curve.condition == Condition::interface || curve.region(bank) == no_region) continue;
      fences.push_back({{}, curve.closed});
      for (Index e = 0; e < mesh.elements(); ++e) {
        divider.divide(mesh.breaks[e], mesh.breaks[e + 1], bank, 0, fences.back().gates);
      }
    }
  }
  return fences;
}

/// The flux at a jump of the potential is unbounded, and would draw all the lines to it.
void shut_near_jumps(std::span<Fence> fences, std::span<const Jump> jumps, double reach) {
  for (Fence& fence : fences) {
    for (Gate& gate : fence.gates) {
      const auto near = [&](const Jump& jump) { return length(jump.at - gate.middle) < reach; };
      if (std::ranges::any_of(jumps, near)) gate.span = 0;
    }
  }
}

Fence view_fence(const Box& view, double resolution) {
  const std::array corners{view.low, Point(view.high.real(), view.low.imag()), view.high,
                           Point(view.low.real(), view.high.imag())};
  Fence fence{{}, true};
  for (std::size_t k = 0; k < corners.size(); ++k) {
    const Point side = corners[(k + 1) % corners.size()] - corners[k];
    const Index count = 1 + std::llround(2 * length(side) / resolution);
    const Point span = side / static_cast<double>(count);
    for (Index i = 0; i < count; ++i) {
      fence.gates.push_back({corners[k] + (static_cast<double>(i) + 0.5) * span, span,
                             Point(0, 1) * side / length(side)});
    }
  }
  return fence;
}

/// Sets each gate's inflow and returns their sum, or 0 if that is no more than rounding.
double measure_inflow(std::span<Fence> fences, const Boundary& boundary,
                      const FieldEvaluator& evaluate) {
  std::vector<Point> probes;
  for (const Fence& fence : fences) {
    for (const Gate& gate : fence.gates)
      probes.push_back(gate.middle + line_clearance * length(gate.span) * gate.inward);
  }
  const std::vector<FieldValue> values = evaluate(probes);
  auto value = values.begin();
  double total = 0;
  double rise = 0;  // the same without the coefficients
  double level = 0;
  for (Fence& fence : fences) {
    for (Gate& gate : fence.gates) {
      const double drop = -dot(value->gradient, gate.inward) * length(gate.span);
      if (drop > 0) {
        gate.inflow = boundary.media[value->medium].coefficient * drop;
        total += gate.inflow;
        rise += drop;
        level = std::max(level, std::abs(value->potential));
      }
      ++value;
    }
  }
  return rise > 1e-9 * level ? total : 0;
}

/// Centres the seeds on each run of gates with inflow, so that a symmetric field looks symmetric.
/// `owed` carries the rounding to the next run, so that many weak sources get their share.
void place_seeds(Fence& fence, double spacing, double offset, double& owed,
                 std::vector<Point>& seeds) {
  std::vector<Gate>& gates = fence.gates;
  const auto shut = [](const Gate& gate) { return gate.inflow == 0; };
  if (fence.closed) std::rotate(gates.begin(), std::ranges::find_if(gates, shut), gates.end());
  for (auto gate = gates.begin(); gate != gates.end();) {
    const auto end = std::find_if(gate + 1, gates.end(), shut);
    double lines = 0;
    for (auto k = gate; k != end; ++k) lines += k->inflow / spacing;
    const double count = std::clamp(std::round(lines + owed), std::floor(lines), std::ceil(lines));
    owed += lines - count;
    double next = count > 0 ? (lines - count + 1) / 2 : infinity;
    for (; gate != end; ++gate) {
      const double own = gate->inflow / spacing;
      while (next < own) {
        const double x = next / own - 0.5;
        seeds.push_back(gate->middle + x * (gate->span + x * gate->bend) + offset * gate->inward);
        next += 1;
      }
      next -= own;
    }
  }
}

}  // namespace

std::vector<Point> line_seeds(const Solution& solution, const FieldEvaluator& evaluate,
                              const Box& view, double resolution, Index wanted) {
  // A curve along the view's edge must not count twice.
  const Point inset = 0.01 * resolution * Point(1, 1);
  const Box inner{view.low + inset, view.high - inset};
  std::vector<Fence> fences = bank_fences(solution, inner, resolution);
  shut_near_jumps(fences, solution.jumps, 4 * resolution);
  fences.push_back(view_fence(inner, resolution));
  const double total = measure_inflow(fences, solution.boundary, evaluate);
  if (!std::isnormal(total)) return {};
  std::vector<Point> seeds;
  double owed = 0;
  for (Fence& fence : fences) {
    place_seeds(fence, total / static_cast<double>(wanted), line_clearance * resolution, owed,
                seeds);
  }
  return seeds;
}

}  // namespace qibem
