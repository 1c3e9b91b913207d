#include "core/adaptivity/refine.hpp"

#include "core/mesh/subdivision.hpp"

namespace qibem {
namespace {

/// One step aims to divide the largest indicator by no more than this many halvings would, which
/// keeps elements that are merely polluted by a bad neighbour from being refined.
constexpr double halvings_a_step = 1.5;

/// The size that every indicator must come under to reach the goal.
double final_threshold(const Estimate& estimate, double goal) {
  if (!estimate.summed) return 0.9 * goal;
  // With many loads the indicators add up to more than any one load's sum; they shrink in step.
  double total = 0;
  for (const Indicator& indicator : estimate.indicators) total += indicator.size;
  const double allowed = 0.7 * goal * total / (estimate.value - estimate.floor);
  double threshold = allowed;
  for (double sum = infinity; sum > allowed; threshold /= 1.5) {
    sum = 0;
    for (const Indicator& indicator : estimate.indicators)
      sum += std::min(indicator.size, threshold);
  }
  return threshold;
}

int halvings_to(double size, double threshold, double rate) {
  return size > threshold
             ? static_cast<int>(std::ceil(std::min(60.0, std::log2(size / threshold) / rate)))
             : 0;
}

}  // namespace

std::optional<Space> refine(const Space& space, const Estimate& estimate, double goal) {
  if (!(estimate.value > estimate.floor)) return std::nullopt;
  double largest = 0;  // among smooth elements that can be halved
  double stuck = 0;
  auto indicator = estimate.indicators.begin();
  for (Index c = 0; c < space.curves(); ++c) {
    const Mesh& mesh = space.on(c).mesh();
    for (Index e = 0; e < mesh.elements(); ++e, ++indicator) {
      double& among = mesh.element_length(e) < 2 * shortest_element(mesh) ? stuck : largest;
      among = std::max(among, indicator->size);
    }
  }
  const double reachable = std::max(goal - estimate.floor, std::max(estimate.floor, stuck) / 2);
  const double last = std::max(final_threshold(estimate, reachable), estimate.summed ? 0 : stuck);
  const double threshold = std::max(last, largest * std::exp2(-halvings_a_step * estimate.rate));

  std::vector<Mesh> meshes;
  indicator = estimate.indicators.begin();
  for (Index c = 0; c < space.curves(); ++c) {
    std::vector<Halvings> halvings(space.on(c).elements());
    for (Halvings& times : halvings) {
      times.everywhere = halvings_to(indicator->size, threshold, estimate.rate);
      for (int side = 0; side < 2; ++side) {
        const double rate = indicator->end_rates[side];
        if (rate > 0) times.at_ends[side] = halvings_to(indicator->size, last, rate);
      }
      ++indicator;
    }
    meshes.push_back(subdivide(space.on(c).mesh(), halvings));
  }
  Space finer(space.degree(), std::move(meshes));
  if (finer.size() == space.size()) return std::nullopt;
  return finer;
}

}  // namespace qibem
