#include <fmt/format.h>

#include "tests/io/drawing_checks.hpp"
#include "tests/support/temporary_folder.hpp"

using namespace qibem;
using namespace qibem::test;

namespace {

Drawing gismo(const std::string& body, const std::vector<std::string>& layers = {}) {
  return parse_drawing("<xml>\n" + body + "</xml>", "a.xml", layers);
}

std::string segment(const std::string& coefs, int dimension = 2) {
  return fmt::format(
      "<Geometry type='BSpline'><Basis><KnotVector degree='1'>0 0 1 1</KnotVector></Basis>"
      "<coefs geoDim='{}'>{}</coefs></Geometry>",
      dimension, coefs);
}

/// Linear in u; in v it has these knots.
std::string patch(int degree, const std::string& knots, const std::string& coefs,
                  const std::string& weights = "") {
  return fmt::format(
      "<Geometry type='TensorNurbs2'><Basis><Basis>"
      "<Basis index='0'><KnotVector degree='1'>0 0 1 1</KnotVector></Basis>"
      "<Basis index='1'><KnotVector degree='{}'>{}</KnotVector></Basis></Basis>"
      "<weights>{}</weights></Basis><coefs geoDim='2'>{}</coefs></Geometry>",
      degree, knots, weights, coefs);
}

std::string rows(const std::vector<Point>& points) {
  std::string text;
  for (const Point p : points) text += fmt::format("{:.15f} {:.15f}\n", p.real(), p.imag());
  return text;
}

/// The half thickness of a wing with a round nose, and this thickness at its tail.
double half_thickness(double x, double base) {
  return 0.15 * std::sqrt(x) * (1 - x) + base / 2 * x;
}

/// From the nose to the tail.
std::vector<Point> surface(int side, double base) {
  std::vector<Point> points;
  for (int k = 0; k <= 40; ++k) {
    const double x = (1 - std::cos(k * pi / 40)) / 2;
    points.emplace_back(x, side * half_thickness(x, base));
  }
  return points;
}

std::string selig(double base) {
  std::vector<Point> upper = surface(1, base);
  std::ranges::reverse(upper);
  return rows(upper) + rows(surface(-1, base));
}

std::string ellipse(Point centre, double a, double b, int count) {
  std::vector<Point> points;
  for (int k = 0; k <= count; ++k)
    points.push_back(centre +
                     Point(a * std::cos(2 * pi * k / count), b * std::sin(2 * pi * k / count)));
  return rows(points);
}

double turn_at_seam(const Drawing& drawing) {
  const Path& path = drawing.outlines[0].path;
  return std::abs(std::arg(start_tangent(path.front()) / end_tangent(path.back())));
}

}  // namespace

TEST_CASE("G+Smo curves and planar domains") {
  const std::string quarter =
      "<Geometry type='Nurbs'><Basis><Basis><KnotVector degree='2'>0 0 0 1 1 1</KnotVector></Basis>"
      "<weights>1 0.7071067811865476 1</weights></Basis><coefs geoDim='2'>1 0 <!-- c --> 1 1 0 "
      "1</coefs></Geometry>";
  const std::string domain = "<PlanarDomain id='7'><CurveLoop>" + quarter +
                             segment("0 1 5 1 0 5", 3) + "</CurveLoop></PlanarDomain>";
  CHECK(measures(gismo(domain), {0, 0}, {1, 1}, pi / 2 + std::sqrt(2.0)));
  CHECK(gismo(domain + "<Geometry type='THBSpline2'/>", {"7"}).outlines.size() == 2);
  CHECK(refuses([&] { gismo(domain + "<Geometry type='THBSpline2'/>"); },
                "\"THBSpline2\" cannot be read"));
  CHECK(refuses([] { gismo(segment("0 0 0 1 1 1", 3)); }, "a.xml:2: z varies"));
  CHECK(refuses([] { gismo(segment("0 0 1")); }, "3 numbers"));
  CHECK(refuses([] { gismo(segment("0 0 1 1,5")); }, "\"1,5\""));
  CHECK(refuses([] { gismo(segment("0 0 1 1 2 2")); }, "4 knots"));
}

TEST_CASE("G+Smo patches give their outer boundary") {
  const std::string ring = patch(2, "0 0 0 1 1 1", "1 0 2 0 1 1 2 2 0 1 0 2",
                                 "1 1 0.7071067811865476 0.7071067811865476 1 1");
  CHECK(measures(gismo(ring), {0, 0}, {2, 2}, 2 + 3 * pi / 2));
  const std::string left = patch(1, "0 0 1 1", "0 0 1 0 0 1 1 1");
  const std::string right = patch(1, "0 0 0.2 1 1", "1 1 2 1 1 0.5 2 0.5 1 0 2 0");
  CHECK(measures(gismo(left + right), {0, 0}, {2, 1}, 6));
  CHECK(measures(gismo(patch(1, "0 0 1 1", "0 0 3 0 0 4 0 4")), {0, 0}, {3, 4}, 12));
  CHECK(refuses([] { gismo(patch(1, "0 0 1 1", "0 0 3 0")); }, "2 x 2 control points"));
}

TEST_CASE("an airfoil is the same in both layouts and keeps its trailing edge") {
  for (const double base : {0.0, 0.004}) {
    const Drawing wing = parse_drawing("WING 12\n" + selig(base), "w.dat");
    CHECK(wing.format == "airfoil (Selig)");
    CHECK(is_closed(wing.outlines.at(0)));
    CHECK(turn_at_seam(wing) > 1);
    CHECK(has_note(wing, base > 0 ? "straight line of length 0.004" : "sharp trailing edge"));
    for (const Piece& piece : wing.outlines[0].path) {
      const Point p = point_at(piece, 0.5);
      if (piece.degree() == 3)
        CHECK(std::abs(std::abs(p.imag()) - half_thickness(p.real(), base)) < 2e-4);
    }
    const std::string upper = rows(surface(1, base));
    const std::string lower = rows(surface(-1, base));
    for (const std::string& text : {fmt::format("W\n41. 41.\n\n{}\n{}", upper, lower),
                                    fmt::format("W\n30 35\n{}{}", upper, lower), upper + lower}) {
      const Drawing other = parse_drawing(text, "w.dat");
      CHECK(other.format == "airfoil (Lednicer)");
      CHECK(length_of(other) == length_of(wing));
    }
    CHECK(length_of(parse_drawing("1 0\n" + selig(base) + "1 0\n", "w.dat")) == length_of(wing));
    CHECK(length_of(parse_drawing("W\n-2 3 -2.5 3\n" + selig(base), "w.dat")) == length_of(wing));
  }
}

TEST_CASE("a point list gives a smooth curve, with corners only where they are plain") {
  for (const double b : {1.0, 0.3, 0.1}) {
    const Drawing loop = parse_drawing(ellipse({}, 1, b, 400), "p.csv");
    CHECK(loop.format == "point list");
    CHECK(turn_at_seam(loop) < 1e-10);
    CHECK(std::abs(length_of(loop) - ellipse_perimeter(1, b)) < 1e-6);
  }
  CHECK(measures(parse_drawing("x,y\n1,0\n2,0\n2,1\n2,2\n1,2\n0,2\n0,1\n0,0\n1,0\n", "p.csv"),
                 {0, 0}, {2, 2}, 8));
  const Drawing open = parse_drawing("0 0\n3 4\n\n6 8\n", "p.txt");
  CHECK(open.outlines.size() == 1);
  CHECK(measures(open, {0, 0}, {6, 8}, 10));
  CHECK(parse_drawing(ellipse({}, 1, 1, 12) + "\n" + ellipse({5, 0}, 1, 1, 12), "p.txt")
            .outlines.size() == 2);
  CHECK(refuses([] { parse_drawing("1 2\n1 2\n", "p.txt"); }, "p.txt:1: the curve has no extent"));
}

TEST_CASE("the content decides the format, and extensions have no case") {
  CHECK(is_geometry_file("Part.DXF"));
  CHECK(is_geometry_file("part.dwg"));
  CHECK_FALSE(is_geometry_file("part.toml"));
  CHECK_FALSE(is_geometry_file("part"));
  const TemporaryFolder folder;
  const auto file = folder.write("picture.txt",
                                 "<?xml version='1.0' encoding='windows-1251'?><svg><circle "
                                 "id='\xEC\xE5\xE4\xFC' r='1'/></svg>");
  CHECK(read_drawing(file).outlines.at(0).name == "медь");
  CHECK(refuses([&] { read_drawing(folder.write("a.STEP", "ISO-10303-21;")); }, "as DXF or SVG"));
  CHECK(refuses([&] { read_drawing(folder.write("a.svg", " \n")); }, "empty"));
}
