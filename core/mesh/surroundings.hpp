#pragma once

#include <array>
#include <vector>

#include "core/mesh/space.hpp"

namespace qibem {

/// An element's place on its curve, between the joint before it and the joint after.
struct Surroundings {
  Index curve = 0;
  Index element = 0;
  std::array<Index, 2> joints{};
  std::array<double, 2> exponents{};  ///< see joint_exponents()
  std::array<double, 2> distances{};  ///< to the element's far end, in lengths of the element
  std::array<bool, 2> touches{};

  /// The lower an exponent, the more of its singular function lies unseen within the last element.
  [[nodiscard]] double hidden() const {
    double factor = 1;
    for (int side = 0; side < 2; ++side) {
      if (touches[side] && exponents[side] > 0) factor = std::max(factor, 0.5 / exponents[side]);
    }
    return factor;
  }
  /// The element's share of the way between its joints.
  [[nodiscard]] double share() const { return 1 / (distances[0] + distances[1] - 1); }
};

/// Those of all elements, curve by curve.
std::vector<Surroundings> element_surroundings(const Boundary& boundary, const Space& space);

/// The point of a joint, which is numbered as the segment that starts there.
Point joint_point(const Curve& curve, Index joint);

}  // namespace qibem
