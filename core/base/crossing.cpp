#include "core/base/crossing.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <span>
#include <vector>

namespace qibem {
namespace {

constexpr std::size_t most_nodes = 4;
/// A function this much steeper than its bracket suggests counts as a jump.
constexpr double steepest = 1e3;
/// A step of so many tolerances is taken for the noise of the values.
constexpr double noise_margin = 10;

/// The coordinate in which the search interpolates and bisects.
struct Coordinate {
  double sign = 0;  ///< that all values share; 0 for a linear coordinate

  [[nodiscard]] double of(double x) const { return sign == 0 ? x : std::log(sign * x); }
  [[nodiscard]] double at(double u) const { return sign == 0 ? u : sign * std::exp(u); }
};

Coordinate coordinate_for(double least, double greatest) {
  return {least > 0 ? 1.0 : greatest < 0 ? -1.0 : 0.0};
}

/// Where the polynomial through the trials, as a function of their values, has the target. It is
/// not finite if two values are equal.
double interpolate(std::span<const Trial> nodes, Coordinate across, double target) {
  const auto [least, greatest] = std::ranges::minmax(nodes, {}, &Trial::value);
  const Coordinate up =
      coordinate_for(std::min(least.value, target), std::max(greatest.value, target));
  double u = across.of(nodes[0].x);
  for (const Trial& node : nodes.subspan(1)) {
    double term = across.of(node.x) - across.of(nodes[0].x);
    for (const Trial& other : nodes) {
      if (&other == &node) continue;
      term *= (up.of(target) - up.of(other.value)) / (up.of(node.value) - up.of(other.value));
    }
    u += term;
  }
  return u;
}

}  // namespace

Crossing find_crossing(const std::function<Trial(double)>& function, double low, double high,
                       double target) {
  Trial best = function(low);
  Trial other = function(high);
  std::vector trials{best, other};
  const auto miss = [&](const Trial& trial) { return std::abs(trial.value - target); };
  const auto is_above = [&](const Trial& trial) { return trial.value > target; };
  const double scale = target != 0 ? std::abs(target) : std::min(miss(best), miss(other));
  const Coordinate across = coordinate_for(low, high);
  const double span = std::min(1.0, across.of(high) - across.of(low)) *
                      (across.sign == 0 ? std::max(1.0, high / 2 - low / 2) : 1);
  double last_step = std::numeric_limits<double>::infinity();
  double step_before = last_step;
  for (;;) {
    if (miss(other) < miss(best)) std::swap(best, other);
    const double allowed = best.tolerance * scale;
    if (miss(best) <= allowed) return {Crossing::Kind::found, best, other};
    if (is_above(best) == is_above(other)) return {Crossing::Kind::outside, best, other};
    const double from = across.of(best.x);
    const double to = across.of(other.x);
    double u = std::midpoint(from, to);
    const auto is_inside = [&](double at) {
      return across.at(at) > std::min(best.x, other.x) && across.at(at) < std::max(best.x, other.x);
    };
    if (std::abs(to - from) < best.tolerance * span / steepest || !is_inside(u)) {
      return {miss(best) <= noise_margin * allowed ? Crossing::Kind::found : Crossing::Kind::jump,
              best, other};
    }
    std::ranges::stable_sort(trials, {}, miss);
    const double guess =
        interpolate(std::span(trials).first(std::min(trials.size(), most_nodes)), across, target);
    if (is_inside(guess) && std::abs(guess - from) < step_before / 2) {
      u = guess;
      step_before = last_step;
    } else {
      step_before = std::abs(u - from);
    }
    last_step = std::abs(u - from);
    trials.push_back(function(across.at(u)));
    (is_above(trials.back()) == is_above(best) ? best : other) = trials.back();
  }
}

}  // namespace qibem
