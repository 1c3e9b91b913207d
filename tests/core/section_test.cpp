// The rules for curves that meet.

#include <doctest/doctest.h>

#include <bitset>

#include "core/base/disjoint_sets.hpp"
#include "core/base/errors.hpp"
#include "core/section/exponents.hpp"
#include "tests/support/sections.hpp"

namespace qibem::section_test {
namespace {

using namespace test;
using doctest::Approx;
using doctest::Contains;
using Kind = Remark::Kind;

Survey sound(const Outlines& outlines, Domain domain) {
  Survey found = survey(outlines, domain);
  CHECK_NOTHROW(refuse_defects(found.defects, found));
  CHECK(graph_fault(found.boundary).empty());
  return found;
}

double area(const Outlines& outlines) {
  return domain_area(sound(outlines, Domain::interior).boundary);
}

bool has(const Survey& found, Kind kind) {
  return std::ranges::count(found.remarks, kind, &Remark::kind) > 0;
}

Outlines as_lines(const Outlines& outlines) {
  Outlines lines;
  for (const Outline& outline : outlines) {
    for (const Piece& piece : outline.path) lines.push_back(of({piece}, outline.name));
  }
  return lines;
}

Outline drawn(Outline outline, double rounding = 0) {
  outline.drawn = true;
  outline.rounding = rounding;
  return outline;
}

const Outline box = block(0, {4, 2}, "case");

TEST_CASE("a fin makes a junction, with its wedges in order") {
  const Boundary boundary = sound({box, line({1, {2, 1}}, "case")}, Domain::interior).boundary;
  REQUIRE(boundary.curves.size() == 2);
  CHECK(boundary.curves[0].closed);
  CHECK(boundary.curves[0].junctions == std::array<Index, 2>{0, 0});
  CHECK(boundary.curves[1].junctions == std::array<Index, 2>{0, -1});
  const auto exponents = joint_exponents(boundary);
  CHECK(exponents[0].front() == Approx(4));
  CHECK(exponents[0].back() == Approx(4.0 / 3));
  CHECK(exponents[1].front() == Approx(4.0 / 3));
  CHECK(exponents[1].back() == 0.5);
  CHECK(boundary.regions == 1);
  CHECK(sound({box, line({1, {1, 2}}, "case")}, Domain::interior).boundary.regions == 2);
}

TEST_CASE("a curve that retraces itself and ends on itself still meets others on the way") {
  const Outline hook = line({0, {-1, 1}, {0, 2}, {0, 3}, 0}, "a");
  CHECK(total_length(sound({hook, line({{0, 1}, {1, 1}}, "a")}, Domain::both).boundary) ==
        Approx(4 + 2 * std::sqrt(2.0)));
  CHECK(sound({hook, line({{0, 1}, {1, 1}}, "a")}, Domain::both).boundary.components.size() == 1);
}

TEST_CASE("a junction has any number of edges") {
  Outlines spokes;
  for (int k = 0; k < 200; ++k)
    spokes.push_back(line({0, std::polar(1.0, 0.01 * pi * (k * 7 % 200))}));
  const Boundary boundary = sound(spokes, Domain::exterior).boundary;
  REQUIRE(boundary.junctions.at(0).rays.size() == 200);
  for (const Ray& ray : boundary.junctions[0].rays) CHECK(ray.wedge == Approx(0.01 * pi));
  CHECK(boundary.conductors.size() == 1);
}

TEST_CASE("a strip through a body loses the part inside") {
  const Survey found = sound({disc(0, 1, "a"), line({-2, 3}, "a")}, Domain::exterior);
  CHECK(total_length(found.boundary) == Approx(2 * pi + 3));
  CHECK(found.boundary.curves.size() == 4);
  CHECK(has(found, Kind::hidden));
  CHECK(arc_length(found.left_out.at(0)) == Approx(2));
}

TEST_CASE("overlaps are united, and otherwise the odd rule stands") {
  const Outline step = block(1, {2, 1}, "case");
  const Outline through = block({1, -1}, {2, 1}, "case");
  for (const auto& form : {+[](const Outlines& o) { return o; }, as_lines}) {
    CHECK(area(form({box, step})) == Approx(7));
    CHECK(area(form({box, block(0, {1, 1}, "case")})) == Approx(7));
    CHECK(area(form({box, through})) == Approx(9));
    CHECK(area(form({box, box, box})) == Approx(8));
    CHECK(area(form({box, block({4, 0}, {5, 2}, "case")})) == Approx(10));
  }
  CHECK(area({box, solid(through)}) == Approx(7));
  CHECK(area({box, block(0, {3, 2}, "case"), block(1, {4, 2}, "case")}) == Approx(8));
  CHECK(has(sound({box, through}, Domain::both), Kind::united));
  CHECK(total_length(sound({box, through}, Domain::both).boundary) == Approx(14));
  // Two boxes side by side keep their wall.
  CHECK(sound({box, block({4, 0}, {5, 2}, "case")}, Domain::interior).boundary.regions == 2);
}

TEST_CASE("a solid hides whatever lies in it") {
  const Outlines nested{box, solid(block({1, 0.2}, {3, 1.8}, "core")), disc({2, 1}, 0.5, "pip")};
  const Survey found = sound(nested, Domain::interior);
  CHECK(domain_area(found.boundary) == Approx(8 - 3.2));
  CHECK(found.boundary.conductors == std::vector<std::string>{"case", "core"});
  CHECK(has(found, Kind::lost));
  CHECK(domain_area(sound(nested, Domain::both).boundary) == Approx(-3.2));
  CHECK_THROWS_WITH_AS(
      make_boundary(Outlines{box, solid(line({{1, 1}, {2, 1}}))}, Domain::interior),
      Contains("is solid, but it is an open arc"), InputError);
  CHECK_THROWS_WITH_AS(make_boundary(Outlines{solid(box)}, Domain::interior),
                       Contains("needs a closed curve"), InputError);
}

TEST_CASE("a keyhole is a hole, and a spike is a fin") {
  for (const double sense : {1, -1}) {
    const std::vector<Point> hole = sense > 0 ? std::vector<Point>{{1, 2}, {2, 2}, {2, 1}}
                                              : std::vector<Point>{{2, 1}, {2, 2}, {1, 2}};
    const Outline keyhole =
        line({0, 3, {3, 3}, {0, 3}, 0, {1, 1}, hole[0], hole[1], hole[2], {1, 1}, 0});
    const Boundary ring = sound({sense > 0 ? keyhole : drawn(keyhole)}, Domain::interior).boundary;
    CHECK(total_length(ring) == Approx(16));
    CHECK(domain_area(ring) == Approx(8));
  }
  const Outline spiked = line({0, 1, {1, 1}, 1, 2, {2, 2}, {0, 2}, 0});
  CHECK(total_length(sound({spiked}, Domain::interior).boundary) == Approx(9));
}

TEST_CASE("fill rules hold within one shape") {
  const auto filled = [](Fill::Rule rule, Outlines outlines) {
    const auto fill = std::make_shared<const Fill>(Fill{rule});
    for (Outline& outline : outlines) outline.fill = fill;
    return area(outlines);
  };
  const Outline inner = block({1, 0.5}, {2, 1.5}, "case");
  const Outline across = block({3, 0.5}, {6, 1.5}, "case");
  CHECK(filled(Fill::Rule::nonzero, {box, inner}) == Approx(8));
  CHECK(filled(Fill::Rule::nonzero, {box, of(reversed(inner.path), "case")}) == Approx(7));
  CHECK(filled(Fill::Rule::even_odd, {box, inner}) == Approx(7));
  CHECK(filled(Fill::Rule::nonzero, {box, across}) == Approx(10));
  CHECK(filled(Fill::Rule::even_odd, {box, across}) == Approx(9));
}

TEST_CASE("two conductors may end on each other, but not cross or share a stretch") {
  const Survey ending = sound({box, line({1, {1, 1}}, "fin")}, Domain::interior);
  CHECK(ending.short_circuits.at(0).where == Point(1, 0));
  for (const Outline& other :
       {line({{1, -1}, {1, 1}}, "fin"), block({3, 0}, {5, 2}, "fin"), solid(disc(0, 1, "fin")),
        line({1, 2}, "fin"), block(0, {4, 2}, "fin")}) {
    CHECK_THROWS_WITH_AS(make_boundary(Outlines{box, other}, Domain::interior),
                         Contains(R"("case" and "fin")"), InputError);
  }
  CHECK_THROWS_WITH_AS(make_boundary(Outlines{drawn(box), drawn(disc(0, 1, "pin"))}, Domain::both),
                       Contains(R"(These layers meet: "case", "pin")"), InputError);
}

TEST_CASE("unnamed curves that meet are one conductor, with a warning where they cross") {
  const Survey touching = sound({disc(0, 1), disc(2, 1), disc(9, 1)}, Domain::exterior);
  CHECK(touching.boundary.conductors == std::vector<std::string>{"curve 1", "curve 3"});
  CHECK(touching.remarks.empty());
  const Survey crossing = sound({line({-1, 1}), line({{0.5, -1}, {0.5, 1}})}, Domain::exterior);
  CHECK(crossing.remarks.at(0).warns());
  CHECK(crossing.remarks[0].where == Point(0.5, 0));
}

TEST_CASE("a closed curve that crosses itself is refused unless it is drawn") {
  const Outline bow = line({0, {1, 1}, 1, {0, 1}, 0});
  CHECK_THROWS_WITH_AS(make_boundary(Outlines{bow}, Domain::interior),
                       Contains("crosses itself at (0.5, 0.5)"), InputError);
  CHECK(area({drawn(bow)}) == Approx(0.5));
  CHECK(has(survey(Outlines{drawn(bow)}, Domain::interior), Kind::crossing));
}

TEST_CASE("slips of a file's last decimal are mended, and features are not") {
  const auto square_with = [](const std::vector<Point>& slip) {
    std::vector<Point> points{0, 10};
    for (const Point p : slip) points.push_back(Point(10, 5) + 1e-3 * p);
    points.insert(points.end(), {{10, 10}, {0, 10}, 0});
    return sound({drawn(line(points), 1e-3)}, Domain::interior);
  };
  for (const std::vector<Point>& slip : std::vector<std::vector<Point>>{
           {0, 2, 0}, {0, {0, -1}}, {0, {1, -1}}, {{0, 1}, {1, 1}, 1, {-1, 0}}}) {
    const Survey found = square_with(slip);
    CHECK(has(found, Kind::mended));
    CHECK(found.boundary.junctions.empty());
    CHECK(domain_area(found.boundary) == Approx(100).epsilon(1e-3));
  }
  CHECK(square_with({0, 2, {2, 2}, {0, 2}}).remarks.empty());
  CHECK(square_with({0, -20, 0}).boundary.junctions.size() == 1);
}

TEST_CASE("what misses by less than the tolerance meets, but a film stays open") {
  for (const double miss : {1e-7, -1e-7}) {
    const Survey found = sound({box, line({{1, miss}, {2, 1}}, "case")}, Domain::interior);
    CHECK(found.boundary.junctions.size() == 1);
    CHECK(found.left_out.empty());
    CHECK(has(found, Kind::joined));
    CHECK(area({box, block({1, miss}, {2, 1}, "case")}) == Approx(7));
  }
  CHECK(sound({box, line({{1, -1e-7}, {2, 1}}, "fin")}, Domain::interior).short_circuits.size() ==
        1);
  CHECK(sound({box, line({{1, 1e-7}, {2, 1}}, "fin")}, Domain::interior).short_circuits.empty());
  CHECK(sound({box, line({{1, 1e-7}, {2, 1e-7}}, "case")}, Domain::interior)
            .boundary.junctions.empty());
  CHECK(sound({line({0, 1}, "a"), line({{0, 1e-7}, {1, 1e-7}}, "b")}, Domain::both)
            .short_circuits.empty());
  CHECK(sound({line({0, 1}, "a"), line({1 + 1e-7, 2}, "b")}, Domain::both).short_circuits.empty());
  const Outlines films = as_lines({block(0, {1, 1e-7}, "a"), block({0, 2e-7}, {1, 3e-7}, "b")});
  CHECK(area(films) * 1e7 == Approx(2));
}

TEST_CASE("a wire that rests on its shield stays a wire, whichever way its place is rounded") {
  for (const double miss : {-2e-5, 0.0, 2e-5}) {
    const Survey found = sound(
        {disc(0, 2, "shield"), disc(std::polar(1.5 + miss, 1.0), 0.5, "shield")}, Domain::interior);
    CHECK(domain_area(found.boundary) == Approx(3.75 * pi));
    CHECK(has(found, Kind::mended) == (miss > 0));
  }
}

TEST_CASE("a miss below a file's last decimal parts no conductors, and strands no copy") {
  const auto conductors = [](double gap) {
    return sound({drawn(block(0, {4, 2}), 1e-4), drawn(block({1, gap}, {2, 1}), 1e-4)},
                 Domain::interior)
        .boundary.conductors.size();
  };
  CHECK(conductors(3e-5) == 1);
  CHECK(conductors(1e-4) == 2);
  CHECK(has(sound({box, line({{1, -1e-8}, {2, -2e-8}}, "case")}, Domain::interior), Kind::hidden));
}

TEST_CASE("two conductors may end on a third from both sides") {
  CHECK(
      sound({line({-1, 1}, "w"), line({0, {0, 1}}, "up"), line({0, {0, -1}}, "down")}, Domain::both)
          .short_circuits.size() == 2);
}

TEST_CASE("a message blames the curve that is at fault") {
  const auto refusal = [](const Outlines& outlines, Domain domain) {
    return doctest::String(survey(outlines, domain).defects.at(0).message.c_str());
  };
  const Outline strip = line({{1, 1}, {2, 1}}, "strip");
  CHECK(refusal({strip, line({-0.5, 4, {4, 2}, {0, 2}, 0}, "case")}, Domain::interior) ==
        Contains(R"(the largest, "case")"));
  CHECK(refusal({solid(disc({2, 1}, 0.5, "a")), box}, Domain::exterior) ==
        Contains(R"(it is inside "case")"));
}

TEST_CASE("rectangles on a grid enclose the cells that the rules give") {
  using Cells = std::bitset<64>;
  std::mt19937 random(4);
  for (int trial = 0; trial < 300; ++trial) {
    Outlines outlines;
    std::vector<Cells> bodies;
    Cells solids;
    for (unsigned count = 2 + random() % 5; count > 0; --count) {
      const std::array low{random() % 5, random() % 5};
      const std::array high{low[0] + 1 + random() % 4, low[1] + 1 + random() % 4};
      Cells cells;
      for (unsigned k = 0; k < 64; ++k) {
        cells[k] = low[0] <= k % 8 && k % 8 < high[0] && low[1] <= k / 8 && k / 8 < high[1];
      }
      outlines.push_back(
          block({double(low[0]), double(low[1])}, {double(high[0]), double(high[1])}, "a"));
      outlines.back().solid = random() % 5 == 0;
      (outlines.back().solid ? solids : bodies.emplace_back()) |= cells;
    }
    for (int round = 0; round < 2; ++round) {
      DisjointSets united(std::ssize(bodies));
      for (Index a = 0; a < std::ssize(bodies); ++a) {
        for (Index b = 0; b < a; ++b) {
          const Cells both = bodies[a] & bodies[b];
          if (both.any() && (both == bodies[a]) == (both == bodies[b])) united.unite(a, b);
        }
      }
      for (Index a = 0; a < std::ssize(bodies); ++a)
        bodies[united.find(a)] |= std::exchange(bodies[a], {});
    }
    Cells odd;
    for (const Cells& body : bodies) odd ^= body;
    CAPTURE(trial);
    CHECK(-domain_area(sound(outlines, Domain::exterior).boundary) ==
          Approx(double((odd | solids).count())));
  }
}

TEST_CASE("rotating, scaling, reordering, reversing and splitting change no section") {
  std::mt19937 random(5);
  std::uniform_real_distribution<double> any(-1, 1);
  std::size_t junctions = 0;
  for (int trial = 0; trial < 400; ++trial) {
    CAPTURE(trial);
    const Outlines outlines = crowded_outlines(random);
    const Domain domain = trial % 2 == 0 ? Domain::both : Domain::exterior;
    const double scale = std::pow(1e3, any(random));
    const Point factor = std::polar(scale, 4 * any(random));
    const Boundary one = survey(outlines, domain).boundary;
    const Boundary other =
        survey(disguised(outlines, factor, 7.0 * factor, true, random), domain).boundary;
    CHECK((graph_fault(one) + graph_fault(other)).empty());
    CHECK(one.regions == other.regions);
    CHECK(one.junctions.size() == other.junctions.size());
    // Where curves osculate, they are within the resolution for a long way.
    CHECK(total_length(other) / scale == Approx(total_length(one)).epsilon(1e-4));
    CHECK(domain_area(other) / scale / scale == Approx(domain_area(one)).epsilon(1e-9));
    junctions += one.junctions.size();
  }
  CHECK(junctions > 1000);
}

TEST_CASE("curves that nearly meet, by any amount, give a valid graph") {
  std::mt19937 random(6);
  std::uniform_real_distribution<double> any(-1, 1);
  for (int trial = 0; trial < 600; ++trial) {
    CAPTURE(trial);
    Outlines outlines = crowded_outlines(random);
    const double miss = std::pow(10.0, -9.5 + 3.5 * any(random));
    for (Outline& outline : outlines) {
      const Point shift = miss * Point{any(random), any(random)};
      for (Piece& piece : outline.path) {
        for (Point& p : piece.points) p += shift;
      }
    }
    CHECK(graph_fault(survey(outlines, Domain::exterior).boundary).empty());
  }
}

}  // namespace
}  // namespace qibem::section_test
