#pragma once

// A slab is infinite. While the section is found it ends at a frame just around the model, so that
// every tolerance keeps the model's scale. Nothing but straight rays runs out to that frame, and
// they are then stretched to a cut that lies as far away as the accuracy asks.

#include <functional>
#include <span>

#include "core/section/boundary.hpp"

namespace qibem {

inline bool has_slab(std::span<const Outline> outlines, std::span<const Filling> fillings = {}) {
  return std::ranges::any_of(outlines, [](const Outline& one) { return one.slab.has_value(); }) ||
         std::ranges::any_of(fillings, [](const Filling& one) { return has_slab(one.outlines); });
}

/// The cause and the remedy if the bounds make no slab, or else nothing. A region's may be equal.
std::string slab_fault(Slab slab, bool of_region);

/// About the model's size over that of the frame.
inline constexpr double share_of_frame = 1.0 / 7;

class SlabFrame {
 public:
  SlabFrame(std::span<const Outline> outlines, std::span<const Filling> fillings);

  /// The diameter of all that is finite, the heights of the slabs included.
  [[nodiscard]] double size() const { return size_; }

  /// Gives each slab its path.
  void lay(std::span<Outline> outlines) const;
  /// If any curve reaches the frame, moves that out to a distance from the model's centre, and sets
  /// the boundary's cut and box. On the way a layer grows thicker like the square of the distance,
  /// by flare(thickness) in all.
  void stretch(Boundary& boundary, double distance,
               const std::function<double(double)>& flare) const;

 private:
  Box shown_;
  Point centre_;
  double size_ = 0;
};

/// The model's box with a margin, which is narrow where it lies within a solid slab.
Box with_margin(const Boundary& boundary, double margin);

/// Within this box, the estimate of a potential covers the cut's effect. That grows in proportion
/// to the distance. The boundary must have a cut.
Box vouched_box(const Boundary& boundary);

/// The points, with those that are nearer to the cut than to that box moved in. The field there is
/// that at infinity, to about the root of the accuracy; the model's own has the fringe of the cut.
std::vector<Point> short_of_cut(const Boundary& boundary, std::span<const Point> points);

}  // namespace qibem
