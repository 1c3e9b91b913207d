#include "core/adaptivity/estimate.hpp"

#include <set>

#include "core/mesh/segment_map.hpp"
#include "core/section/exponents.hpp"

namespace qibem {
namespace {

/// Covers the peaks that fall between the samples.
constexpr double safety = 1.25;

/// An element's place between the two ends of its segment.
struct Surroundings {
  std::array<Index, 2> joints;
  std::array<double, 2> exponents;
  std::array<double, 2> distances;  ///< to the element's far end, in lengths of the element
  std::array<bool, 2> touches;

  /// The lower an exponent, the more of its singular function lies unseen within the last element.
  [[nodiscard]] double hidden() const {
    double factor = 1;
    for (int side = 0; side < 2; ++side) {
      if (touches[side] && exponents[side] > 0) factor = std::max(factor, 0.5 / exponents[side]);
    }
    return factor;
  }
};

/// Calls body(index, curve, surroundings) for every element.
template <class Body>
void for_each_element(const Boundary& boundary, const Space& space, Body body) {
  const std::vector<std::vector<double>> exponents = joint_exponents(boundary);
  Index index = 0;
  for (Index c = 0; c < space.curves(); ++c) {
    const Curve& curve = boundary.curves[c];
    const Mesh& mesh = space.on(c).mesh();
    for (Index e = 0; e < mesh.elements(); ++e) {
      const Extended from = mesh.breaks[e];
      const Extended to = mesh.breaks[e + 1];
      const Index first = segment_at(curve, from);
      const Index last = segment_at(curve, to + -1e-3 * (to - from));
      const Extended start{curve.segments[first].t0};
      const Extended end{curve.segments[last].t1};
      body(index++, c,
           Surroundings{{first, last + 1},
                        {exponents[c][first], exponents[c][last + 1]},
                        {(to - start) / (to - from), (end - from) / (to - from)},
                        {from == start, to == end}});
    }
  }
}

/// Rounding moves each curve by this much.
double position_noise(const Boundary& boundary) {
  return 2e-16 * (length(boundary.box.centre()) + boundary.box.diameter());
}

/// And it changes the size of a curve that is small beside its coordinates, by this share.
double size_noise(const Boundary& boundary, const Space& space, const Residuals& residuals) {
  std::vector<double> sizes(boundary.components.size());
  auto element = residuals.lengths.begin();
  for (Index c = 0; c < space.curves(); ++c) {
    for (Index e = 0; e < space.on(c).elements(); ++e) {
      sizes[boundary.curves[c].component] += *element++;
    }
  }
  double noise = 0;
  for (const Curve& curve : boundary.curves) {
    const Point place = curve.segments.front().piece.points.front();
    noise = std::max(noise, 1e-16 * length(place) / sizes[curve.component]);
  }
  return noise;
}

}  // namespace

Estimate potential_estimate(const Boundary& boundary, const Space& space,
                            std::span<const Jump> jumps, const Residuals& residuals, double scale,
                            double noise) {
  std::set<std::pair<Index, Index>> open_jumps;
  for (const Jump& jump : jumps) {
    if (jump.strength != 0) continue;
    const auto add = [&](Index c, bool last) {
      open_jumps.emplace(c, last ? std::ssize(boundary.curves[c].segments) : 0);
    };
    open_jumps.emplace(jump.curve, jump.segment);
    if (const Index junction = jump.junction(boundary); junction >= 0) {
      for (const Ray& ray : boundary.junctions[junction].rays) add(ray.curve, ray.last);
    } else if (jump.segment == 0) {
      add(jump.curve, true);  // the start of a shell is also its end
    }
  }
  const double size = boundary.box.diameter();
  const double floor =
      noise / scale + 10 * position_noise(boundary) / size + size_noise(boundary, space, residuals);
  Estimate estimate{0, floor, false, space.degree() + 2.0, {}};
  for_each_element(boundary, space, [&](Index e, Index c, const Surroundings& around) {
    Indicator indicator{safety * around.hidden() * residuals.largest(e, 0) / scale};
    double weight = 1;
    for (int side = 0; side < 2; ++side) {
      const double exponent = around.exponents[side];
      if (exponent == 0) continue;
      const bool jump = open_jumps.contains({c, around.joints[side]});
      const double share = around.distances[side] * residuals.lengths[e] /
                           (size * (jump ? open_jump_exclusion : corner_exclusion));
      weight = std::min(weight, std::pow(share, exponent));
      if (around.touches[side])
        indicator.end_rates[side] = (jump ? 1 : share < 1 ? 2 : 1.3) * exponent;
    }
    indicator.size *= weight;
    estimate.value = std::max(estimate.value, indicator.size);
    estimate.indicators.push_back(indicator);
  });
  estimate.value += estimate.floor;
  return estimate;
}

Estimate energy_estimate(const Boundary& boundary, const Space& space, const Residuals& residuals,
                         std::span<const double> weights) {
  Estimate estimate{0, 0, true, 2.0 * space.degree() + 3, {}};
  std::vector<double> sums(weights.size());
  for_each_element(boundary, space, [&](Index e, Index, const Surroundings& around) {
    Indicator indicator;
    for (Index j = 0; j < std::ssize(weights); ++j) {
      const double energy = safety * around.hidden() * weights[j] * residuals.energy(e, j);
      sums[j] += energy;
      indicator.size = std::max(indicator.size, energy);
    }
    for (int side = 0; side < 2; ++side) {
      if (around.touches[side]) indicator.end_rates[side] = 2 * around.exponents[side];
    }
    estimate.indicators.push_back(indicator);
  });
  double sensitivity = 1 / std::min(residuals.narrowest, boundary.box.diameter());
  double cancellation = 0;
  for (std::size_t j = 0; j < weights.size(); ++j) {
    sensitivity = std::max(sensitivity, weights[j] * residuals.pressure[j]);
    cancellation = std::max(cancellation, weights[j] * residuals.cancelling[j]);
  }
  estimate.floor = (is_plain(boundary) ? 2e-14 : 1e-13) + 2e-15 * cancellation +
                   position_noise(boundary) * sensitivity + size_noise(boundary, space, residuals);
  estimate.value = *std::ranges::max_element(sums) + estimate.floor;
  return estimate;
}

}  // namespace qibem
