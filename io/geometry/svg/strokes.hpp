#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/geometry/affine.hpp"

namespace qibem::svg {

/// Finds the strokes whose centre line is a poor likeness of what they paint: those wider than a
/// tenth of their curve's size, or than half the thickness of a closed one.
class StrokeGauge {
 public:
  /// The width is in the units of `path` if it `scales`, and else in those of its image.
  void add(const Path& path, const Affine& map, double width, bool scales,
           const std::string& place);
  /// One note for all wide strokes, if there are any.
  [[nodiscard]] std::optional<std::string> note() const;

 private:
  struct Stroke {
    Box box;
    Point start;
    Point end;
    double width = 0;
    double thickness = infinity;  ///< of a closed curve: twice its area over its length
    std::string place;
  };
  [[nodiscard]] std::vector<Box> joined_boxes() const;

  std::vector<Stroke> strokes_;
};

}  // namespace qibem::svg
