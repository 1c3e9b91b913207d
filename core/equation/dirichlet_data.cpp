#include "core/equation/dirichlet_data.hpp"

#include <fmt/format.h>

#include "core/base/errors.hpp"
#include "core/field/jumps.hpp"
#include "core/mesh/resolve.hpp"
#include "core/mesh/segment_map.hpp"

namespace qibem {
namespace {

/// The ends of the segments, with more breaks where a segment is over 1/16 of its curve.
std::vector<std::vector<Extended>> first_breaks(const Boundary& boundary) {
  std::vector<std::vector<Extended>> breaks;
  for (const Curve& curve : boundary.curves) {
    std::vector<Extended>& on_curve = breaks.emplace_back();
    for (const Segment& segment : curve.segments) {
      const double width = segment.t1 - segment.t0;
      int parts = 1;
      while (width / parts > (curve.t1() - curve.t0()) / 15.9) parts *= 2;
      for (int k = 0; k < parts; ++k) on_curve.push_back(advance({segment.t0}, k, width / parts));
    }
    on_curve.push_back({curve.t1()});
  }
  return breaks;
}

void require_data(std::span<const Datum> given, std::span<const std::string> places) {
  for (std::size_t k = 0; k < places.size(); ++k) {
    if (k < given.size() && given[k]) continue;
    throw InputError(fmt::format(
        "{}: the curve has no Dirichlet data; give it a dirichlet key, or give problem.dirichlet",
        places[k].empty() ? fmt::format("curve {}", k + 1) : places[k]));
  }
}

/// A stretch that is drawn twice has one potential.
void require_agreement(std::span<const Datum> given, const Boundary& boundary, double threshold) {
  for (const auto& [outlines, points] : boundary.doublings) {
    const double first = finite_value(given[outlines[0]], points[0]);
    const double second = finite_value(given[outlines[1]], points[1]);
    if (std::abs(first - second) <= threshold) continue;
    throw InputError(fmt::format(
        "the stretch at {} is drawn twice, with the potential {:.9g} from {} and {:.9g} from {}; "
        "leave it out of one curve, or give both the same data",
        describe_point(points[0].position, boundary.box.diameter()), first,
        given[outlines[0]].place, second, given[outlines[1]].place));
  }
}

/// Whether rough data of this size are the rounding of a formula that is 0 on the boundary, such
/// as x^2 + y^2 - 1 on the unit circle.
bool is_rounding(double largest, const Boundary& boundary) {
  const double reach = length(boundary.box.centre()) + boundary.box.diameter();
  return largest < std::clamp(1e-13 * reach * reach, 1e-12, 1e-9);
}

/// Resolves the data less the jumps' functions, and notes the extreme values of the data.
Resolved resolve_less_jumps(std::span<const Datum> given, double smallest_jump,
                            const Boundary& boundary, DirichletData& data) {
  const auto maps = segment_maps(boundary);
  double least = infinity;
  double greatest = -infinity;
  // Ten halvings find the peak of any smooth bump that a probe feels. Only a pole grows on.
  double early_largest = 0;
  int halvings = 0;
  const Datum* last_asked = nullptr;
  const auto values_at = [&](std::span<const CurvePoint> points) {
    std::vector<double> values;
    values.reserve(points.size());
    for (const auto& [c, k, t] : points) {
      const Curve& curve = boundary.curves[c];
      last_asked = &given[curve.segments[k].outline];
      const BoundaryPoint point = maps[c][k].boundary_point(t, curve.side);
      const double value = finite_value(*last_asked, point);
      if ((halvings > 10 && std::abs(value) > 1e7 * early_largest) || std::abs(value) > 1e100) {
        throw InputError(
            fmt::format("{} reaches {:.3g} near ({:.9g}, {:.9g}); the data must be bounded",
                        last_asked->place, value, point.position.real(), point.position.imag()));
      }
      least = std::min(least, value);
      greatest = std::max(greatest, value);
      values.push_back(
          data.jumps.empty() ? value : value - jump_potential(data.jumps, maps[c][k].place(t)));
    }
    data.largest = std::max(-least, greatest);
    if (++halvings <= 11) early_largest = data.largest;
    return values;
  };
  const Index curves = std::ssize(boundary.curves);
  Resolved resolved = resolve(boundary, first_breaks(boundary), values_at,
                              {.fine_share = smallest_jump < 1e-7 ? 1e-12 : 1e-9,
                               .scale = data.largest,
                               .check_ends = true,
                               .probes = std::min<Index>(4096, 65536 / curves)});
  if (!resolved.complete && is_rounding(data.largest, boundary)) {
    data = {};
    return {constant_data(boundary, std::vector<double>(boundary.components.size()))};
  }
  if (!resolved.complete) {
    throw InputError(fmt::format(
        "{} is too rough to integrate: it oscillates without end or loses most of its digits; "
        "simplify the formula",
        last_asked->place));
  }
  data.range = greatest - least;
  data.noise = resolved.noise;
  return resolved;
}

}  // namespace

double finite_value(const Datum& datum, const BoundaryPoint& point) {
  const double value = datum.value(point);
  if (std::isfinite(value)) return value;
  throw InputError(fmt::format(
      "{} is {} at x = {:.9g}, y = {:.9g}, s = {:.9g}; it must be finite on the whole curve (look "
      "for a division by zero, or a root or logarithm of a negative number)",
      datum.place, std::isnan(value) ? "not a number" : "infinite", point.position.real(),
      point.position.imag(), point.s));
}

DirichletData resolve_dirichlet_data(std::span<const Datum> given, std::optional<double> accuracy,
                                     Boundary& boundary) {
  require_data(given, boundary.places);
  // Jumps below this share of the data's range are left to the mesh.
  const double smallest_jump = std::min(1e-6, 0.1 * accuracy.value_or(1));
  DirichletData data;
  data.smooth = resolve_less_jumps(given, smallest_jump, boundary, data).function;
  const double threshold =
      std::max({smallest_jump * data.range, 1e-11 * data.largest, 1e3 * data.noise});
  require_agreement(given, boundary, std::max(threshold, 1e-9 * data.largest));
  data.jumps = insert_jumps(boundary, find_steps(boundary, data.smooth, threshold));
  if (!data.jumps.empty())
    data.smooth = resolve_less_jumps(given, smallest_jump, boundary, data).function;
  std::ranges::copy(junction_jumps(boundary, data.smooth, threshold),
                    std::back_inserter(data.jumps));
  return data;
}

BoundaryFunction constant_data(const Boundary& boundary, std::span<const double> values) {
  BoundaryFunction data;
  for (std::vector<Extended>& breaks : first_breaks(boundary)) {
    std::vector series(breaks.size() - 1,
                       CurveFunction::Series{values[boundary.curves[data.size()].component]});
    data.push_back({std::move(breaks), std::move(series)});
  }
  return data;
}

}  // namespace qibem
