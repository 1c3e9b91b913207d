#include "core/field/layer.hpp"

#include <doctest/doctest.h>

#include <numeric>

#include "core/equation/boundary_data.hpp"
#include "core/field/load.hpp"
#include "core/mesh/mesh_plan.hpp"
#include "core/mesh/panel_basis.hpp"
#include "core/mesh/panel_shape.hpp"
#include "tests/support/problems.hpp"
#include "tests/support/sections.hpp"

namespace qibem::layer_test {
namespace {

constexpr double unit = 3;
constexpr Complex two_pi_i{0, 2 * pi};
constexpr std::array distances{0.3, 0.03, 1e-3, 1e-6, 1e-9, 1e-12};

Panels panels_on(const test::Outlines& outlines, Index elements, int grading = 0) {
  const Boundary boundary = make_boundary(outlines, Domain::exterior);
  const MeshPlan plan({.degree = 6, .elements = elements, .grading = grading}, boundary);
  return space_panels(boundary, Smoothness(boundary, run_serially), plan.build(), run_serially);
}

Target target_on(const Panels& panels, Index p, double x) {
  return {PanelShape(panels, p).place(x), p, x};
}

/// In the middle of each panel, at a node, and next to an end.
std::vector<Target> targets_on(const Panels& panels) {
  std::vector<Target> targets;
  for (Index p = 0; p < panels.size(); ++p) {
    for (const double x : {0.0, panels.rule().nodes[1], 1 - 1e-6}) {
      targets.push_back(target_on(panels, p, x));
    }
  }
  return targets;
}

/// For each power n, the integrals of Re(w^n) log(|w - z| / unit) |dw| and of w^n dw / (w - z).
LayerSums sum_powers(const Panels& panels, const std::vector<int>& powers,
                     std::span<const Target> targets) {
  const Index q = panels.nodes();
  Matrix charges(panels.size() * q, std::ssize(powers));
  Matrix dipoles(panels.size() * q, 2 * std::ssize(powers));
  for (Index j = 0; j < charges.cols(); ++j) {
    for (Index i = 0; i < charges.rows(); ++i) {
      const Complex value = std::pow(panels.node(i / q, i % q).rounded(), powers[j]);
      const Point velocity = panels.velocities(i / q)[i % q];
      charges(i, j) = value.real() * length(velocity);
      dipoles(i, 2 * j) = (value * velocity).real();
      dipoles(i, 2 * j + 1) = (value * velocity).imag();
    }
  }
  std::vector<Index> all(panels.size());
  std::iota(all.begin(), all.end(), 0);
  return Layer(panels, all, unit, run_serially).sum({charges, dipoles}, targets, run_serially);
}

Complex cauchy_sum(const LayerSums& sums, Index target, Index j) {
  return {sums.cauchy(target, 2 * j), sums.cauchy(target, 2 * j + 1)};
}

/// The greatest of some errors, or NaN if one of them is.
struct Worst {
  double value = 0;
  void add(Complex error) {
    if (!std::isnan(value) && !(length(error) <= value)) value = length(error);
  }
};

TEST_CASE("layers of Fourier modes on a circle are exact at any distance, and on it") {
  const Panels panels = panels_on({test::disc(0, 1)}, 101);
  const std::vector<int> powers{0, 1, 3, -2};
  // `inside` is 1/2 on the circle, where the principal value is the mean of the two limits.
  const auto check = [&](std::span<const Target> targets, double inside) {
    const LayerSums sums = sum_powers(panels, powers, targets);
    Worst logarithmic;
    Worst cauchy;
    for (Index a = 0; a < std::ssize(targets); ++a) {
      const Point z = targets[a].place.rounded();
      for (Index j = 0; j < std::ssize(powers); ++j) {
        const int n = std::abs(powers[j]);
        const double wanted = n == 0 ? 2 * pi * std::log(std::max(1.0, length(z)) / unit)
                                     : -pi / n * std::pow(z, inside > 0 ? n : -n).real();
        const double share = powers[j] < 0 ? inside - 1 : inside;
        logarithmic.add(sums.logarithmic(a, j) - wanted);
        cauchy.add(cauchy_sum(sums, a, j) - two_pi_i * share * std::pow(z, powers[j]));
      }
    }
    CHECK(logarithmic.value < 1e-13);
    CHECK(cauchy.value < 1e-12);
  };
  // Every third target faces a joint of two panels.
  const auto ring = [](double radius, int count) {
    std::vector<Target> targets(count);
    for (int k = 0; k < count; ++k) targets[k].place.coarse = std::polar(radius, 2 * pi * k / 303);
    return targets;
  };
  for (const double distance : distances) {
    CAPTURE(distance);
    check(ring(1 - distance, 303), 1);
    check(ring(1 + distance, 303), 0);
  }
  check(ring(0.01, 2), 1);
  check(ring(1e6, 1), 0);
  check(ring(5, 303), 0);
  check(targets_on(panels), 0.5);
}

TEST_CASE("layers of a constant on a strip are exact beside it, at its tips and on it") {
  for (const auto& [elements, grading] : {std::pair{1, 0}, {37, 0}, {4, 30}}) {
    const Panels panels = panels_on({test::line({0, 2})}, elements, grading);
    std::vector<Target> beside{{{{40, -30}, 0}}};
    for (const double distance : distances) {
      for (const double x : {0.0, 0.7, 1.0, 2.0}) {
        for (const double angle : {0.5, 2.0, -1.0, -3.0}) {
          beside.push_back({{x, std::polar(distance, angle)}});
        }
      }
      beside.push_back({{0, -distance}});
      beside.push_back({{2, distance}});
    }
    Worst logarithmic;
    Worst cauchy;
    for (const std::vector<Target>& targets : {beside, targets_on(panels)}) {
      const LayerSums sums = sum_powers(panels, {0}, targets);
      for (Index a = 0; a < std::ssize(targets); ++a) {
        const Complex from = targets[a].place.from(0);
        const Complex to = targets[a].place.from(2);
        const Complex ratio = std::log(to / from);
        const Complex wanted = 2.0 * (std::log(from / unit) - 1.0) - to * ratio;
        logarithmic.add(sums.logarithmic(a, 0) - wanted.real());
        cauchy.add(cauchy_sum(sums, a, 0) - (targets[a].panel < 0 ? ratio : ratio.real()));
      }
    }
    CAPTURE(panels.size());
    CHECK(logarithmic.value < 1e-13);
    CHECK(cauchy.value < 1e-12);
  }
}

TEST_CASE("the Cauchy sum of 1 is a polygon's winding number, however close to a corner") {
  const std::vector<Point> corners{{0, 0}, {2, 0}, {2, 1}, {1, 1}, {1, 2}, {0, 2}};
  const auto winding = [](const Target& target) {
    if (target.panel >= 0) return 0.5;
    const Point z = target.place.rounded();
    const auto [low, high] = std::minmax({z.real(), z.imag()});
    return low > 0 && low < 1 && high < 2 ? 1.0 : 0.0;
  };
  std::vector<Target> beside;
  for (const double distance : distances) {
    for (const Point corner : corners) {
      for (int k = 1; k < 12; ++k) beside.push_back({{corner, std::polar(distance, 1.0 * k)}});
    }
  }
  for (const int grading : {0, 20}) {
    const Panels panels = panels_on({test::of(test::polygon(corners))}, 19, grading);
    Worst error;
    for (const std::vector<Target>& targets : {beside, targets_on(panels)}) {
      const LayerSums sums = sum_powers(panels, {0}, targets);
      for (Index a = 0; a < std::ssize(targets); ++a) {
        error.add(cauchy_sum(sums, a, 0) / two_pi_i - winding(targets[a]));
      }
    }
    CAPTURE(grading);
    CHECK(error.value < 1e-13);
  }
}

TEST_CASE("the nearest point to a target beside a curve is its foot, or a tip") {
  const Panels panels = panels_on({test::disc(0, 1), test::line({2, 3})}, 101);
  for (const double distance : {1e-3, 1e-7, 1e-12}) {
    std::vector<Target> targets{{{2, Point(-0.6, 0.8) * distance}}, {{3, distance}}};
    for (int k = 1; k < 20; ++k) {
      const Point foot = std::polar(1.0, 1.0 * k);
      targets.push_back({{foot, foot * (k % 2 == 0 ? distance : -distance)}});
    }
    const std::vector<Nearest> found = sum_powers(panels, {0}, targets).nearest;
    for (Index a = 0; a < std::ssize(targets); ++a) {
      CAPTURE(distance);
      CAPTURE(a);
      REQUIRE(found[a].panel >= 0);
      const Place foot = target_on(panels, found[a].panel, found[a].x).place;
      CHECK(length(foot.from(targets[a].place.coarse)) < 1e-13);
      CHECK(std::abs(found[a].distance - distance) < 0.01 * distance);
    }
  }
}

TEST_CASE("the nearest point to a target on a curve is across the gap, not on the next panel") {
  for (const double gap : {0.1, 1e-3, 1e-9}) {
    CAPTURE(gap);
    const Panels panels =
        panels_on({test::line({0, 1}), test::line({{-0.13, gap}, {1.2, gap}})}, 16);
    std::vector<Target> targets = targets_on(panels);
    std::erase_if(targets, [&](const Target& target) { return panels[target.panel].curve != 0; });
    const std::vector<Nearest> found = sum_powers(panels, {0}, targets).nearest;
    for (Index a = 0; a < std::ssize(targets); ++a) {
      REQUIRE(panels.on_curve(1).contains(found[a].panel));
      const Place foot = target_on(panels, found[a].panel, found[a].x).place;
      CHECK(length(foot - targets[a].place - Point(0, gap)) < 1e-14);
      CHECK(std::abs(found[a].distance / gap - 1) < 1e-12);
    }
  }
}

/// A circle, or an arc of it, with the data level + cos(mode angle).
struct Round {
  Point centre;
  double radius = 1;
  double sweep = 2 * pi;
  int inward = 0;  ///< 1 if the domain is inside only, -1 if it is outside only
  double level = 0;
  int mode = 1;

  /// cos(mode angle), continued harmonically to both sides.
  [[nodiscard]] double wave(Point z) const {
    const Point w = (z - centre) / radius;
    return std::pow(w, length(w) < 1 ? mode : -mode).real();
  }
};

/// The greatest difference between data_load and the closed form for the waves plus the levels'
/// load, which is constant_load unless it is given. The constants that data_load takes out are not
/// the levels, so the rest of them goes through its layer sums.
double load_error(const std::vector<Round>& rounds, Domain domain,
                  std::optional<double> of_levels = {}) {
  test::Outlines outlines;
  std::vector<Datum> given;
  std::vector<double> levels;
  for (const Round& r : rounds) {
    outlines.push_back(test::of(ellipse_path(r.centre, r.radius, {0, r.radius}, 0, r.sweep)));
    given.push_back(
        test::datum([&r](const BoundaryPoint& p) { return r.level + r.wave(p.position); }));
    levels.push_back(r.level);
  }
  Boundary boundary = make_boundary(outlines, domain);
  const BoundaryFunction data = resolve_dirichlet_data(given, {}, boundary).smooth;
  const Coupling coupling(boundary);
  const Load load =
      data_load(boundary, Smoothness(boundary, run_serially), coupling, {data, 0}, run_serially);
  const Load constant = constant_load(boundary, coupling, levels);
  REQUIRE(load.varying.ahead.size() == rounds.size());
  Worst error;
  for (Index c = 0; c < std::ssize(rounds); ++c) {
    const Curve& curve = boundary.curves[c];
    for (int k = 0; k <= 23; ++k) {
      const Extended t{std::lerp(curve.t0(), curve.t1(), k / 23.0)};
      const Point z = point_at(curve, t);
      double wanted = of_levels.value_or(constant.levels[c]);
      for (const Round& r : rounds) {
        const double side = length(z - r.centre) < r.radius ? 1 : -1;
        const double own = r.inward == 0 ? 1 : 0.5;
        wanted += r.wave(z) * (&r == &rounds[c] ? own : -0.5 * side * r.inward);
      }
      error.add(load.levels[c] + load.varying.ahead[c](t) - wanted);
    }
  }
  return error.value;
}

TEST_CASE("the load on a circle is half of each mode, and the mean if the domain is outside") {
  for (const double sweep : {2 * pi, -2 * pi}) {
    CAPTURE(sweep);
    CHECK(load_error({{{1, 2}, 0.5, sweep, 1, 3, 1}}, Domain::interior, 0) < 1e-12);
    CHECK(load_error({{{1, 2}, 0.5, sweep, -1, 3, 7}}, Domain::exterior, 3) < 1e-12);
    CHECK(load_error({{{1, 2}, 0.5, sweep, 0, 3, 2}}, Domain::both, 3) < 1e-12);
  }
}

TEST_CASE("constant_load agrees with data_load on nested curves, given in any order") {
  // The second holds the third and the fourth, and the third holds the first, which holds the last.
  std::vector<Round> rounds{{-1.5, 1, 2 * pi, 1, 2, 1},
                            {0, 4, -2 * pi, 1, -3, 2},
                            {-1.4, 2, 2 * pi, -1, 5, 3},
                            {2, 1, -2 * pi, -1, 7, 1},
                            {-1.6, 0.5, 2 * pi, -1, -1, 2}};
  rounds.push_back({{0, 3}, 0.5, 2, 0, 4, 1});  // an open arc in the domain
  CHECK(load_error(rounds, Domain::interior) < 1e-12);
  rounds.back().centre = 2;
  for (Round& r : rounds) r.inward = -r.inward;
  CHECK(load_error(rounds, Domain::exterior) < 1e-12);
}

}  // namespace
}  // namespace qibem::layer_test
