#pragma once

#include <optional>

#include "core/geometry/contact.hpp"
#include "core/section/outline_set.hpp"

namespace qibem {

/// A strand of a segment, relative to the centre of the model.
struct Strand : Portion {
  Index curve = 0;
  Index segment = 0;
};

struct TouchingPair {
  Index a = 0;
  Index b = 0;
  std::vector<Contact> contacts;
};

struct Touches {
  std::vector<Strand> strands;  ///< curve by curve, in order
  /// Strands within the model's resolution of each other, but not just at a joint that they share.
  /// A copy of a strand is paired with the original alone.
  std::vector<TouchingPair> pairs;
  std::vector<bool> meets;  ///< for each curve: whether it touches any, itself included
};

/// Throws an InputError if there are too many pairs to hold.
Touches find_touches(const OutlineSet& model, std::span<const Curve> curves);

/// Two segments of different curves, and a place where they are near.
struct Approach {
  std::array<Index, 2> curves{};
  std::array<Index, 2> outlines{};
  Point where;
};

/// Where curves come within a gap that is wider than the model's resolution.
std::vector<Approach> find_approaches(OutlineSet model, std::span<const Curve> curves, double gap);

/// Some place at which the curves touch, in O(n log n).
std::optional<Point> first_touch(const OutlineSet& model, std::span<const Curve> curves);

}  // namespace qibem
