#include "core/equation/boundary_data.hpp"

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

void require_data(std::span<const Datum> given, const Boundary& boundary) {
  // The outlines of the fillings come last, and need none.
  const std::size_t count = boundary.media.size() > 1 ? given.size() : boundary.places.size();
  for (std::size_t k = 0; k < count; ++k) {
    if (k < given.size() && given[k]) continue;
    throw InputError(fmt::format(
        "{}: the curve has no Dirichlet data or other condition; give it one of the keys "
        "dirichlet, neumann, robin and charge, or give problem.dirichlet or problem.neumann",
        boundary.places[k].empty() ? fmt::format("curve {}", k + 1) : boundary.places[k]));
  }
}

/// A stretch that is drawn twice has one value.
void require_agreement(std::span<const Datum> given, const Boundary& boundary, double threshold) {
  for (const auto& [outlines, points] : boundary.doublings) {
    if (!given[outlines[0]]) continue;
    const double first = finite_value(given[outlines[0]], points[0]);
    const double second = finite_value(given[outlines[1]], points[1]);
    if (std::abs(first - second) <= std::max(threshold, 1e-9 * std::abs(first))) continue;
    throw InputError(fmt::format(
        "the stretch at {} is drawn twice, with the value {:.9g} from {} and {:.9g} from {}; "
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

/// Which data to resolve, and what to make of them.
struct Request {
  std::span<const Datum> given;
  std::function<bool(const Curve&)> wanted;
  Bank bank = front;
  double fine_share = 1e-9;
  double scale = 0;
  /// The value to resolve, from the datum's.
  std::function<double(const CurvePoint&, const SegmentMap&, double)> adjust = {};
};

/// With the extreme values of the data themselves.
struct ResolvedData : Resolved {
  double least = 0;
  double greatest = 0;
};

ResolvedData resolve_data(const Request& request, const Boundary& boundary) {
  const auto maps = segment_maps(boundary);
  double least = infinity;
  double greatest = -infinity;
  // Ten halvings find the peak of any smooth bump that a probe feels. Only a pole grows on.
  double early_largest = 0;
  int halvings = 0;
  const Datum* last_asked = nullptr;
  const auto values_at = [&](std::span<const CurvePoint> points) {
    std::vector<double> values(points.size());
    for (std::size_t i = 0; i < points.size(); ++i) {
      const auto& [c, k, t] = points[i];
      const Curve& curve = boundary.curves[c];
      if (!request.wanted(curve) || curve.region(request.bank) == no_region) continue;
      last_asked = &request.given[curve.segments[k].outline];
      const BoundaryPoint point = maps[c][k].boundary_point(t, curve.orientation(request.bank));
      const double value = finite_value(*last_asked, point);
      if ((halvings > 10 && std::abs(value) > 1e7 * early_largest) || std::abs(value) > 1e100) {
        throw InputError(
            fmt::format("{} reaches {:.3g} near ({:.9g}, {:.9g}); the data must be bounded",
                        last_asked->place, value, point.position.real(), point.position.imag()));
      }
      least = std::min(least, value);
      greatest = std::max(greatest, value);
      values[i] = request.adjust ? request.adjust(points[i], maps[c][k], value) : value;
    }
    if (++halvings <= 11) early_largest = std::max(-least, greatest);
    return values;
  };
  const Index curves = std::ssize(boundary.curves);
  Resolved resolved = resolve(boundary, first_breaks(boundary), values_at,
                              {.fine_share = request.fine_share,
                               .scale = request.scale,
                               .check_ends = true,
                               .probes = std::min<Index>(4096, 65536 / curves)});
  if (last_asked == nullptr) return {std::move(resolved)};
  if (!resolved.complete && is_rounding(std::max(-least, greatest), boundary))
    return {{constant_data(boundary, std::vector<double>(curves))}};
  if (!resolved.complete) {
    throw InputError(fmt::format(
        "{} is too rough to integrate: it oscillates without end or loses most of its digits; "
        "simplify the formula",
        last_asked->place));
  }
  return {std::move(resolved), least, greatest};
}

/// Resolves the Dirichlet data less the jumps' functions, and notes their extreme values.
void resolve_less_jumps(std::span<const Datum> given, double smallest_jump,
                        const Boundary& boundary, DirichletData& data) {
  Request request{given, [](const Curve& curve) { return curve.condition == Condition::dirichlet; },
                  front, smallest_jump < 1e-7 ? 1e-12 : 1e-9, data.largest};
  if (!data.jumps.empty()) {
    request.adjust = [&](const CurvePoint& point, const SegmentMap& map, double value) {
      return value - jump_potential(data.jumps, map.place(point.t));
    };
  }
  ResolvedData found = resolve_data(request, boundary);
  data.smooth = std::move(found.function);
  data.largest = std::max(-found.least, found.greatest);
  data.range = found.greatest - found.least;
  data.noise = found.noise;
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
  require_data(given, boundary);
  // Jumps below this share of the data's range are left to the mesh.
  const double smallest_jump = std::min(1e-6, 0.1 * accuracy.value_or(1));
  DirichletData data;
  resolve_less_jumps(given, smallest_jump, boundary, data);
  const double threshold =
      std::max({smallest_jump * data.range, 1e-11 * data.largest, 1e3 * data.noise});
  require_agreement(given, boundary, std::max(threshold, 1e-9 * data.largest));
  data.jumps = insert_jumps(boundary, find_steps(boundary, data.smooth, threshold));
  if (!data.jumps.empty()) resolve_less_jumps(given, smallest_jump, boundary, data);
  std::ranges::copy(junction_jumps(boundary, data.smooth, threshold),
                    std::back_inserter(data.jumps));
  return data;
}

BoundaryFunction resolve_transfer(std::span<const Datum> transfers, const Boundary& boundary) {
  const auto is_robin = [](const Curve& curve) { return curve.condition == Condition::robin; };
  if (std::ranges::none_of(boundary.curves, is_robin)) return {};
  require_agreement(transfers, boundary, 0);
  const auto refuse = [&](const Segment& segment, double value, Point where) {
    throw InputError(fmt::format(
        "{} is {:.6g} at {}, but a transfer coefficient must be positive; for a wall that passes "
        "nothing, give neumann = 0",
        transfers[segment.outline].place, value, describe_point(where, boundary.box.diameter())));
  };
  Request request{transfers, is_robin};
  request.adjust = [&](const CurvePoint& point, const SegmentMap& map, double value) {
    if (value < 0)
      refuse(boundary.curves[point.curve].segments[point.segment], value,
             map.place(point.t).rounded());
    return value;
  };
  BoundaryFunction transfer = resolve_data(request, boundary).function;
  for (std::size_t c = 0; c < transfer.size(); ++c) {
    const Segment& first = boundary.curves[c].segments.front();
    if (is_robin(boundary.curves[c]) && transfer[c].is_zero())
      refuse(first, 0, first.piece.points.front());
  }
  return transfer;
}

BankFunction resolve_fluxes(std::span<const Datum> given, const BoundaryFunction& transfer,
                            const BankFunction& lifted, const Boundary& boundary) {
  const auto wanted = [](const Curve& curve) { return is_wall(curve.condition); };
  if (std::ranges::none_of(boundary.curves, wanted)) return {};
  const auto on_bank = [&](Bank bank) {
    Request request{given, wanted, bank, 1e-3};
    request.adjust = [&](const CurvePoint& point, const SegmentMap&, double value) {
      if (boundary.curves[point.curve].condition == Condition::neumann) return value;
      return transfer[point.curve](point.t) *
             (value - (lifted.empty() ? 0 : lifted.on(point.curve, bank)(point.t)));
    };
    return resolve_data(request, boundary).function;
  };
  BankFunction flux{on_bank(front), on_bank(back)};
  const auto is_zero = [](const BoundaryFunction& f) {
    return std::ranges::all_of(f, &CurveFunction::is_zero);
  };
  return is_zero(flux.ahead) && is_zero(flux.behind) ? BankFunction() : flux;
}

BoundaryFunction constant_data(const Boundary& boundary, std::span<const double> values) {
  BoundaryFunction data;
  for (std::vector<Extended>& breaks : first_breaks(boundary)) {
    std::vector series(breaks.size() - 1, CurveFunction::Series{values[data.size()]});
    data.push_back({std::move(breaks), std::move(series)});
  }
  return data;
}

}  // namespace qibem
