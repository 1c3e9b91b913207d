#include "core/adaptivity/peak.hpp"

#include <fmt/format.h>

#include <numeric>

namespace qibem {
namespace {

/// A joint is sharp if its exponent is this far under 1. At a blunter one, such as the rounding in
/// a drawing leaves, the field grows by under 3 % in twelve decades.
constexpr double least_sharpness = 1e-3;

/// Within this share of a segment from a joint, the density is too noisy to hold the peak.
constexpr double joint_exclusion = 1e-6;

constexpr Index most_decisive = 2000;

double sharpness(const Surroundings& element, int side) {
  return element.touches[side] && element.exponents[side] > 0 ? 1 - element.exponents[side] : 0;
}

/// Whether an element lies within this share of its segment from a corner, tip or junction.
bool near_joint(const Surroundings& element, double share) {
  return std::ranges::any_of(std::array{0, 1}, [&](int side) {
    return element.exponents[side] > 0 && element.distances[side] * element.share() < share;
  });
}

bool excluded(const Surroundings& element) { return near_joint(element, joint_exclusion); }

std::string quoted_name(const Boundary& boundary, Index curve, Index joint) {
  const Curve& own = boundary.curves[curve];
  const Index segment = std::min(joint, std::ssize(own.segments) - 1);
  return fmt::format("\"{}\"", boundary.name_of(own, own.segments[segment]));
}

std::string describe_joint(const Boundary& boundary, Index curve, Index joint) {
  const Curve& own = boundary.curves[curve];
  const bool end = own.has_ends() && (joint == 0 || joint == std::ssize(own.segments));
  return fmt::format("{} {}",
                     !end                                     ? "a sharp corner of"
                     : own.junctions[joint == 0 ? 0 : 1] >= 0 ? "a corner where another curve meets"
                                                              : "the sharpest of corners, a tip of",
                     quoted_name(boundary, curve, joint));
}

/// Whether three rises, each over an eighth of the distance of the next, are those of a power or a
/// logarithm that has no bound. A smooth peak has a flat top, and flanks that fall like 1 / r.
bool grows_without_bound(const std::array<double, 3>& rises, double peak) {
  const auto [near, middle, far] = rises;
  if (!(middle > std::log(8) * least_sharpness * peak)) return false;
  const double ratio = middle / far;
  return ratio > 0.93 && ratio < 5 && std::abs(std::log(near / middle / ratio)) < 0.5;
}

}  // namespace

/// The error of the field on each element. A miss r that changes sign within a length h drives a
/// field of about 4 pi r / h, and more at a joint, where the splines are free on one side.
struct PeakSearch::Slopes {
  const PeakSearch& search;
  const PotentialError& error;

  [[nodiscard]] double length(Index e) const {
    return std::max(search.strengths_[e].length, 1e-6 * error.residuals.lengths[e]);
  }
  [[nodiscard]] double of_rounding(Index e) const { return 4 * pi * error.rounding / length(e); }
  [[nodiscard]] double of_mesh(Index e) const {
    const Surroundings& element = search.elements_[e];
    const int degree = search.solution_.space.degree();
    double factor = 4 * pi;
    for (int side = 0; side < 2; ++side) {
      if (element.touches[side] && element.exponents[side] > 0)
        factor = std::max(factor, 4 * pi + 4.0 * (degree + 1) * (degree + 1));
    }
    return factor * error.residuals.largest(e, 0) / length(e) + error.residuals.steepest(e, 0);
  }
};

PeakSearch::PeakSearch(const Solution& solution, const Executor& executor)
    : solution_(solution),
      strength_(solution, executor),
      elements_(element_surroundings(solution.boundary, solution.space)) {
  if (solution.jumps.empty()) strengths_ = strength_.on(elements_);
}

std::vector<bool> PeakSearch::decisive_elements() const {
  std::vector<Index> order(strengths_.size());
  std::iota(order.begin(), order.end(), 0);
  const Index count = std::min(most_decisive, std::ssize(order));
  std::ranges::nth_element(order, order.begin() + count, std::greater(),
                           [&](Index e) { return strengths_[e].greatest; });
  std::vector<bool> decisive(elements_.size());
  for (Index k = 0; k < std::ssize(order); ++k) {
    const Surroundings& element = elements_[order[k]];
    decisive[order[k]] =
        k < count || std::max(sharpness(element, 0), sharpness(element, 1)) > least_sharpness;
  }
  return decisive;
}

/// The singular function of a corner may be absent, as if u is linear. Where it is present, no
/// spline follows it, and the error on the last element is a fixed share of the field.
std::optional<PeakField> PeakSearch::sharpest_corner(const Slopes& slopes) const {
  double elsewhere = length(solution_.applied_field);
  for (Index e = 0; e < std::ssize(elements_); ++e) {
    if (!excluded(elements_[e])) elsewhere = std::max(elsewhere, strengths_[e].greatest);
  }
  std::optional<PeakField> found;
  for (Index e = 0; e < std::ssize(elements_); ++e) {
    const Surroundings& element = elements_[e];
    for (int side = 0; side < 2; ++side) {
      const double power = sharpness(element, side);
      const double strength = strengths_[e].greatest;
      if (power <= least_sharpness ||
          slopes.of_mesh(e) < std::max(0.2 * power * strength, 10 * slopes.of_rounding(e)))
        continue;
      // It counts if it is the strongest at 1e-12 of its segment; the first of equals is named.
      const double close_by = strength * std::pow(std::max(1.0, 1e12 * element.share()), power);
      if (close_by < elsewhere) continue;
      elsewhere = 1.05 * close_by;
      found = {joint_point(solution_.boundary.curves[element.curve], element.joints[side]),
               std::nullopt, 0,
               describe_joint(solution_.boundary, element.curve, element.joints[side])};
    }
  }
  return found;
}

Index PeakSearch::strongest_element() {
  const auto best = [&] {
    Index found = -1;
    for (Index e = 0; e < std::ssize(elements_); ++e) {
      if (!excluded(elements_[e]) &&
          (found < 0 || strengths_[e].greatest > (1 + 1e-12) * strengths_[found].greatest))
        found = e;
    }
    return found;
  };
  const double sampled = strengths_[best()].greatest;
  std::vector<Index> chosen;
  for (Index e = 0; e < std::ssize(elements_); ++e) {
    const double spread = strengths_[e].greatest - strengths_[e].least;
    if (spread > 1e-8 * sampled && strengths_[e].greatest + spread / 4 >= sampled)
      chosen.push_back(e);
  }
  strength_.polish(elements_, chosen, strengths_);
  return best();
}

/// The rises of the field from 1024 to 128, 16 and 2 lengths of an element from its strongest
/// point, the nearest first; nothing unless all of that is a small part of its segment.
std::optional<std::array<double, 3>> PeakSearch::rises_toward(Index e) const {
  const Surroundings& element = elements_[e];
  if (element.share() > 1e-5) return std::nullopt;
  const double step = solution_.space.on(element.curve).mesh().element_length(element.element) *
                      (element.distances[0] < element.distances[1] ? 1 : -1);
  std::vector<CurvePlace> places;
  for (const double steps : {2, 16, 128, 1024})
    places.push_back({element.curve, strengths_[e].t + steps * step});
  const std::vector<double> f = strength_(places);
  return std::array{f[0] - f[1], f[1] - f[2], f[2] - f[3]};
}

/// An element that may hold the peak counts in full. The error of any other reaches the nearest
/// such element on its curve like that of a dipole.
std::vector<Indicator> PeakSearch::indicators(const Slopes& slopes, double peak) const {
  const Index count = std::ssize(elements_);
  const std::vector<double>& lengths = slopes.error.residuals.lengths;
  std::vector<double> distances(count, infinity);
  for (Index e = 0; e < count; ++e) {
    if (!excluded(elements_[e]) && strengths_[e].greatest + slopes.of_mesh(e) >= (1 - 1e-9) * peak)
      distances[e] = 0;
  }
  const auto reach = [&](Index e, Index from) {
    if (elements_[e].curve == elements_[from].curve)
      distances[e] = std::min(distances[e], distances[from] + (lengths[from] + lengths[e]) / 2);
  };
  for (Index e = 1; e < count; ++e) reach(e, e - 1);
  for (Index e = count - 1; e > 0; --e) reach(e - 1, e);
  std::vector<Indicator> found(count);
  for (Index e = 0; e < count; ++e) {
    const double error = std::max(0.0, slopes.of_mesh(e) - slopes.of_rounding(e));
    found[e].size = error / peak / std::pow(1 + distances[e] / lengths[e], 2);
    for (int side = 0; side < 2; ++side) {
      if (elements_[e].touches[side] && elements_[e].exponents[side] > 0)
        found[e].end_rates[side] = 1;
    }
  }
  return found;
}

Peak PeakSearch::find(const PotentialError& error) {
  const Boundary& boundary = solution_.boundary;
  if (!solution_.jumps.empty()) {
    const Jump& jump = solution_.jumps.front();
    return {{jump.at, std::nullopt, 0,
             "a jump in the potential of " + quoted_name(boundary, jump.curve, jump.segment)},
            {}};
  }
  const Slopes slopes{*this, error};
  if (error.scale > 0) {
    if (std::optional<PeakField> corner = sharpest_corner(slopes)) return {std::move(*corner), {}};
  }
  if (strength_.tell_banks_apart()) strengths_ = strength_.on(elements_);
  if (error.scale == 0 || std::ranges::all_of(strengths_, [&](const ElementStrength& own) {
        return own.greatest * own.length <= 1e-12 * error.scale;
      })) {
    return {{joint_point(boundary.curves.front(), 0), 0.0}, {}};
  }

  const Index e = strongest_element();
  const Surroundings& element = elements_[e];
  const Curve& curve = boundary.curves[element.curve];
  const double peak = strengths_[e].greatest;
  double unseen = 0;  // within the exclusion
  if (const auto rises = rises_toward(e)) {
    const bool at_joint = near_joint(element, 8 * joint_exclusion);
    const Index joint = element.joints[element.distances[0] < element.distances[1] ? 0 : 1];
    if (grows_without_bound(*rises, peak)) {
      return {at_joint ? PeakField{joint_point(curve, joint), std::nullopt, 0,
                                   describe_joint(boundary, element.curve, joint)}
                       : PeakField{point_at(curve, strengths_[e].t), std::nullopt, 0,
                                   "an abrupt change in the data of " +
                                       quoted_name(boundary, element.curve, element.joints[0])},
              {}};
    }
    const double ratio = std::min(0.93, std::abs((*rises)[1] / (*rises)[2]));
    if (at_joint) unseen = std::abs((*rises)[1]) * ratio / (1 - ratio) / peak;
  }
  Estimate estimate{0, error.relative + 2 * slopes.of_rounding(e) / peak, false,
                    solution_.space.degree() + 1.0, indicators(slopes, peak)};
  estimate.value =
      estimate.floor + unseen + std::ranges::max(estimate.indicators, {}, &Indicator::size).size;
  return {{point_at(curve, strengths_[e].t), peak, estimate.value}, std::move(estimate)};
}

}  // namespace qibem
