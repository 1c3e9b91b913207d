#include "core/adaptivity/expected_meshes.hpp"

#include <numeric>

#include "core/adaptivity/refine.hpp"
#include "core/mesh/segment_map.hpp"
#include "core/mesh/surroundings.hpp"
#include "core/section/clearance.hpp"
#include "core/section/exponents.hpp"

namespace qibem {
namespace {

// The sizes of misses, over the range of the potential, fitted to runs like those of
// `qibem-bench forecasts`.
constexpr double miss_of_turning = 3e-3;
constexpr double miss_of_gap = 6e-4;
constexpr double miss_at_corner = 0.2;
constexpr double miss_near_corner = 0.03;
constexpr double energy_across_gap = 5;
/// Those are for the energy. The estimate of a potential is fitted by this range.
constexpr double potential_range = 40;

/// Within its range of a corner, the potential is about (distance / range)^exponent.
struct Corner {
  Point at;
  double exponent = 0;
  double range = 0;
};

class MissModel {
 public:
  /// A real mesh resolves its gaps. In the `worst` case it does not, and a gap narrower than the
  /// elements does nothing to damp the miss.
  MissModel(const Boundary& boundary, int degree, bool worst = false)
      : boundary_(boundary),
        worst_(worst),
        order_(degree + 2),
        clearance_(boundary),
        maps_(segment_maps(boundary)) {
    const std::vector<std::vector<double>> exponents = joint_exponents(boundary);
    std::vector<Box> boxes;
    for (Index c = 0; c < std::ssize(exponents); ++c) {
      const Curve& curve = boundary.curves[c];
      const double size = arc_length(curve);
      for (Index joint = 0; joint < std::ssize(exponents[c]); ++joint) {
        if (exponents[c][joint] == 0) continue;
        const Point at = joint_point(curve, joint);
        corners_.push_back({at, exponents[c][joint], gap_at(at, c, size / 4)});
        boxes.emplace_back().add(at);
      }
    }
    tree_ = BoxTree(boxes);
  }

  /// With the sum of the elements' lengths over their gaps, which is about twice the capacitances.
  [[nodiscard]] std::pair<Residuals, double> on(const Space& space, bool corners,
                                                const Executor& executor) const {
    const std::vector<Surroundings> elements = element_surroundings(boundary_, space);
    Residuals residuals;
    residuals.lengths.resize(elements.size());
    residuals.largest = residuals.energy = Matrix(std::ssize(elements), 1);
    residuals.pressure = residuals.cancelling = {0};
    residuals.cut.resize(1);
    std::vector<double> narrowness(elements.size());
    for_each_run(executor, std::ssize(elements), 256, [&](Range run) {
      for (Index e = run.begin; e < run.end; ++e) {
        const auto [h, gap, miss] = element(elements[e].curve, space.on(elements[e].curve).mesh(),
                                            elements[e].element, corners);
        residuals.lengths[e] = h;
        narrowness[e] = h / gap;
        residuals.largest(e, 0) = miss;
      }
    });
    const std::span<double> misses = residuals.largest.column(0);
    add_ripples(elements, narrowness, misses);
    for (Index e = 0; e < std::ssize(elements); ++e)
      residuals.energy(e, 0) = (pi + energy_across_gap * narrowness[e]) * misses[e] * misses[e];
    return {std::move(residuals), std::accumulate(narrowness.begin(), narrowness.end(), 0.0)};
  }

 private:
  /// Beside a gap narrower than the elements, the equation is a projection onto the splines. That
  /// spreads a miss along the curve, and damps it by about exp(-2.5 / (degree + 1)) an element.
  void add_ripples(std::span<const Surroundings> elements, std::span<const double> narrowness,
                   std::span<double> misses) const {
    const double damping = std::exp(-2.5 / (order_ - 1));
    const auto spread = [&](Index from, Index to) {
      if (elements[from].curve != elements[to].curve) return;
      const double share = std::min({1.0, 2 * narrowness[from], 2 * narrowness[to]});
      misses[to] = std::max(misses[to], damping * share * misses[from]);
    };
    for (Index e = 1; e < std::ssize(misses); ++e) spread(e - 1, e);
    for (Index e = std::ssize(misses) - 1; e > 0; --e) spread(e, e - 1);
  }

  /// The model's size; or along a slab the distance from it, by which the field fades.
  [[nodiscard]] double scale_at(Point z) const {
    return std::max(boundary_.box.diameter(), length(z - boundary_.box.centre()));
  }

  /// The distance to what does not hang together with a curve.
  [[nodiscard]] double gap_at(Point z, Index c, double limit) const {
    return std::max(1e-12 * limit, clearance_.distance(z, limit, [&](Index other, Index) {
      return boundary_.curves[other].component != boundary_.curves[c].component;
    }));
  }

  /// Its length, its gap and its miss. A spline misses a function that varies over a length l by
  /// a multiple of (h / l)^order.
  [[nodiscard]] std::array<double, 3> element(Index c, const Mesh& mesh, Index e,
                                              bool corners) const {
    std::array<Point, 3> places;
    std::array<Point, 3> velocities;
    std::array<double, 3> gaps{};
    for (int k = 0; k < 3; ++k) {
      const Extended t = mesh.breaks[e] + (0.5 + 0.499 * (k - 1)) * mesh.element_length(e);
      const SegmentMap& map = maps_[c][segment_at(boundary_.curves[c], t)];
      places[k] = map.place(t).rounded();
      velocities[k] = map.velocity(t);
      gaps[k] = gap_at(places[k], c, scale_at(places[k]));
    }
    const double h =
        std::max(length(velocities[1]) * mesh.element_length(e), length(places[2] - places[0]));
    const double turn = std::abs(std::arg(velocities[2] * std::conj(velocities[0])));
    // The density beside a gap g goes like 1 / g, which varies over the root of g / g''.
    const double bend =
        std::abs(gaps[0] - 2 * gaps[1] + gaps[2]) / std::max({gaps[0], gaps[1], gaps[2]});
    double miss = miss_of_turning * std::pow(turn + h / scale_at(places[1]), order_) +
                  miss_of_gap * std::pow(std::max(0.0, 4 * bend - 0.1), order_ / 2) *
                      (worst_ ? 1 : std::min(1.0, gaps[1] / h));
    const Corner* nearest = nullptr;
    tree_.nearest(places[1], infinity, [&](Index k, double best) {
      const double distance = length(corners_[k].at - places[1]);
      if (distance < best) nearest = &corners_[k];
      return distance;
    });
    if (nearest != nullptr && corners) {
      const double far = std::max(h, length(nearest->at - places[1]) + h / 2);
      const double strength = std::clamp(3 * std::abs(1 - nearest->exponent), 0.1, 1.0) *
                              std::min(1.0, std::pow(far / nearest->range, nearest->exponent));
      miss += strength *
              (far > 1.01 * h ? miss_near_corner * std::pow(h / far, order_) : miss_at_corner);
    }
    return {h, worst_ ? std::ranges::min(gaps) : gaps[1],
            miss * boundary_.box.diameter() / scale_at(places[1])};
  }

  const Boundary& boundary_;
  bool worst_;
  double order_;
  Clearance clearance_;
  std::vector<std::vector<SegmentMap>> maps_;
  std::vector<Corner> corners_;
  BoxTree tree_;
};

}  // namespace

std::vector<Space> expected_spaces(const Boundary& boundary, Space first, const Aims& aims,
                                   Index most, const Executor& executor) {
  constexpr int most_steps = 8;
  const MissModel model(boundary, first.degree());
  std::vector<Space> spaces{std::move(first)};
  for (int step = 0; step < most_steps && spaces.back().size() <= most; ++step) {
    const Space& space = spaces.back();
    const auto [residuals, narrowness] = model.on(space, aims.potential || !aims.graded, executor);
    std::vector<Demand> demands;
    if (aims.conductors) {
      const double energy = narrowness / 2 + 2 * static_cast<double>(*aims.conductors);
      demands.push_back(
          {energy_estimate(boundary, space, residuals, std::array{1 / energy}), aims.accuracy});
    }
    if (aims.potential) {
      demands.push_back(
          {potential_estimate(boundary, space, {}, residuals, potential_range, 0), aims.accuracy});
    }
    std::optional<Space> next = refine(space, demands);
    if (!next) break;
    // Real runs overshoot, and take no small last steps.
    if (spaces.size() > 1 && 10 * next->size() < 11 * space.size()) spaces.pop_back();
    spaces.push_back(std::move(*next));
  }
  return spaces;
}

std::vector<double> expected_energies(const Boundary& boundary, const Space& space,
                                      const Executor& executor) {
  const Matrix energy =
      MissModel(boundary, space.degree(), true).on(space, true, executor).first.energy;
  return {energy.column(0).begin(), energy.column(0).end()};
}

}  // namespace qibem
