#include "core/geometry/ring.hpp"

#include <doctest/doctest.h>

#include <random>

#include "core/geometry/shapes.hpp"

namespace qibem {
namespace {

TEST_CASE("a ring holds its piece, and whatever is added to it") {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> any(0.1, 1);
  Ring all;
  std::vector<Point> seen;
  for (int trial = 0; trial < 200; ++trial) {
    Piece piece;
    for (int k = 0; k <= 2 + trial % 7; ++k) {
      piece.points.push_back(std::polar(1 + 0.02 * any(random), 0.2 * k + trial));
      if (trial % 2 == 0) piece.weights.push_back(any(random));
    }
    const Ring ring = ring_around(piece);
    if (trial == 0) all = ring;
    all.add(ring);
    for (int k = 0; k <= 20; ++k) {
      seen.push_back(point_at(piece, k / 20.0));
      CHECK(length(seen.back() - ring.centre) >= ring.inner);
      CHECK(length(seen.back() - ring.centre) <= ring.outer);
    }
  }
  for (const Point p : seen) CHECK(length(p - all.centre) <= all.outer);
}

TEST_CASE("rings part nested arcs, but not arcs that may touch") {
  const auto arc = [](Point centre, double radius) {
    return ring_around(ellipse_path(centre, radius, {0, radius}, 0, 1).front());
  };
  CHECK(nested(arc(5, 1), arc(5, 1 + 1e-9), 1e-10));
  CHECK_FALSE(nested(arc(5, 1), arc(5, 1 + 1e-9), 2e-9));
  CHECK_FALSE(nested(arc(5.5, 1), arc(5, 1.5), 1e-10));
  CHECK_FALSE(nested(arc(0, 1), ring_around({{5, 6}, {}}), 0));
}

}  // namespace
}  // namespace qibem
