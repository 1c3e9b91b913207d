#include "core/geometry/contact.hpp"

#include <doctest/doctest.h>

#include "core/geometry/near_pairs.hpp"
#include "core/geometry/sweep.hpp"
#include "tests/support/sections.hpp"

namespace qibem::contact_test {
namespace {

constexpr double gap = 1e-11;

/// The graph of a cubic over [-1, 1], from its coefficients.
Piece graph_of(double c0, double c1, double c2, double c3) {
  const auto value = [&](double x) { return c0 + x * (c1 + x * (c2 + x * c3)); };
  const auto step = [&](double x) { return Point(1, c1 + x * (2 * c2 + 3 * x * c3)) * (2.0 / 3); };
  const Point start(-1, value(-1));
  const Point end(1, value(1));
  return {{start, start + step(-1), end - step(1), end}, {}};
}

TEST_CASE("contacts are the roots of a cubic, however close") {
  const Piece axis{{-2, 2}, {}};
  for (const double spacing : {0.5, 1e-2, 2e-3}) {
    const double a = 0.1;
    // (x - a) ((x - a)^2 - spacing^2) / 5
    const double q = spacing * spacing;
    const auto found = contacts(
        graph_of((a * q - a * a * a) / 5, (3 * a * a - q) / 5, -3 * a / 5, 0.2), axis, gap);
    REQUIRE(found.size() == 3);
    for (int k = 0; k < 3; ++k) CHECK(length(found[k].where - (a + (k - 1) * spacing)) < 1e-9);
  }
}

TEST_CASE("a tangency is one contact, at the point itself") {
  const Piece axis{{-2, 2}, {}};
  const auto parabola = [](double lift) { return graph_of(0.3 * 0.04 + lift, -0.3 * 0.4, 0.3, 0); };
  for (const double lift : {0.0, 0.8 * gap, -0.8 * gap}) {
    const auto found = contacts(parabola(lift), axis, gap);
    REQUIRE(found.size() == 1);
    CHECK(length(found[0].where - 0.2) < 2 * gap);
    CHECK(found[0].sine < 1e-10);
  }
  CHECK(contacts(parabola(2 * gap), axis, gap).empty());
  CHECK(contacts(parabola(-3 * gap), axis, gap).size() == 2);
}

TEST_CASE("strands that run together give the ends of that stretch") {
  const Piece conic{{1, {1, 1}, {0, 1}}, {1, std::sqrt(0.5), 1}};
  const auto found = contacts(conic, ellipse_path(0, 1, {0, 1}, 2, 0.5).at(0), gap);
  REQUIRE(found.size() == 2);
  CHECK(length(found[0].where - std::polar(1.0, 0.5)) < gap);
  CHECK(found[1].u == 1);
}

TEST_CASE("the sweep and the tree find every pair that a test of all pairs does") {
  std::mt19937 random(3);
  int pairs = 0;
  for (int trial = 0; trial < 150; ++trial) {
    // Every other strand, so that most do not touch their neighbours.
    std::vector<Piece> strands;
    const Point turn = std::polar(1.0, 0.1 * trial);
    for (const Outline& outline :
         test::disguised(test::crowded_outlines(random), turn, 0, false, random)) {
      for (std::size_t k = 0; k < outline.path.size(); k += 2) {
        strands.push_back(strands_of(outline.path[k], 1e-13).front().piece);
      }
    }
    std::vector<const Piece*> pieces;
    pieces.reserve(strands.size());
    for (const Piece& strand : strands) pieces.push_back(&strand);
    const auto touches = [&](Index a, Index b) { return touch(strands[a], strands[b], 1e-10); };
    int found = 0;
    for_each_near_pair(pieces, mark_touching(pieces, 1e-10, touches), 1e-10,
                       [&](Index a, Index b) { found += touches(a, b) ? 1 : 0; });
    int expected = 0;
    for (Index a = 0; a < std::ssize(strands); ++a) {
      for (Index b = 0; b < a; ++b) expected += touches(a, b) ? 1 : 0;
    }
    CHECK(found == expected);
    pairs += found;
  }
  CHECK(pairs > 500);
}

TEST_CASE("the sweep tests a few pairs for each strand, however closely they are nested") {
  std::vector<Piece> strands;
  std::vector<const Piece*> pieces;
  strands.reserve(2000);
  for (int k = 0; k < 2000; ++k) {
    const double size = 1 + 1e-7 * (k * 7 % 2000);
    pieces.push_back(&strands.emplace_back(ellipse_path(0, 2 * size, {0, size}, 1, 2).at(0)));
  }
  int tests = 0;
  const std::vector<bool> marked = mark_touching(pieces, gap, [&](Index a, Index b) {
    ++tests;
    return touch(strands[a], strands[b], gap);
  });
  CHECK(std::count(marked.begin(), marked.end(), true) == 0);
  CHECK(tests <= 3 * 2000);
}

}  // namespace
}  // namespace qibem::contact_test
