#include <fmt/format.h>

#include <random>

#include "tests/io/drawing_checks.hpp"

using namespace qibem;
using namespace qibem::test;
using Names = std::vector<std::string>;

namespace {

/// Without a page, y is simply negated.
Drawing svg(const std::string& body, const std::string& root = "", const Names& layers = {}) {
  return parse_drawing("<svg " + root + ">\n" + body + "</svg>", "a.svg", layers);
}

Drawing path(const std::string& data) { return svg("<path stroke='red' d='" + data + "'/>"); }

std::vector<Point> controls(const std::string& data) {
  std::vector<Point> points;
  for (const Outline& outline : path(data).outlines) {
    for (const Piece& piece : outline.path)
      points.insert(points.end(), piece.points.begin(), piece.points.end());
  }
  return points;
}

}  // namespace

TEST_CASE("short forms of SVG path commands equal the long ones") {
  CHECK(controls("m1 1 2 0v2h-2zl-1-1") == controls("M1 1L3 1L3 3L1 3L1 1M1 1L0 0"));
  CHECK(controls("M.5.5-1e0,+2") == controls("M 0.5 0.5 L -1 2"));
  CHECK(controls("m0 0c0 1 1 2 2 2s2-1 2-2") == controls("M0 0C0 1 1 2 2 2C3 2 4 1 4 0"));
  CHECK(controls("m0 0q1 1 2 0t2 0 2 0") == controls("M0 0Q1 1 2 0Q3 -1 4 0Q5 1 6 0"));
  CHECK(controls("M0 0Q1 1 2 0S3 1 4 0") == controls("M0 0Q1 1 2 0C2 0 3 1 4 0"));
  CHECK(controls("M0 0L2 1z") == controls("M0 0L2 1"));
  CHECK(controls("M1 0a1 1 0 011 1") == controls("M1 0 A 1 1 0 0 1 2 1"));
  CHECK(controls("M0 0A0 1 0 0 0 2 1") == controls("M0 0L2 1"));
}

TEST_CASE("SVG arcs follow their flags and radii") {
  CHECK(measures(path("M1 0A1 1 0 0 1 0 1"), {0, -1}, {1, 0}, pi / 2));
  CHECK(measures(path("M1 0A1 1 0 1 0 0 1"), {-1, -1}, {1, 1}, 3 * pi / 2));
  CHECK(measures(path("M-2 0A.2 .1 0 0 1 2 0"), {-2, 0}, {2, 1}, ellipse_perimeter(2, 1) / 2));
  std::mt19937 random(3);
  std::uniform_real_distribution<double> uniform(0.1, 6);
  for (int trial = 0; trial < 50; ++trial) {
    const double a = uniform(random), b = uniform(random), tilt = uniform(random);
    const double from = uniform(random), sweep = uniform(random);
    const Point turn = std::polar(1.0, tilt);
    const Point p = turn * Point(a * std::cos(from), b * std::sin(from));
    const Point q = turn * Point(a * std::cos(from + sweep), b * std::sin(from + sweep));
    const Drawing arc = path(fmt::format("M{} {}A{} {} {} {:d} 1 {} {}", p.real(), p.imag(), a, b,
                                         tilt * 180 / pi, sweep > pi, q.real(), q.imag()));
    for (const Piece& piece : arc.outlines[0].path) {
      const Point z = std::conj(point_at(piece, 0.3)) / turn;
      CHECK(std::abs(std::hypot(z.real() / a, z.imag() / b) - 1) < 1e-10);
    }
  }
}

TEST_CASE("SVG basic shapes") {
  CHECK(measures(svg("<rect x='1' width='4' height='2'/>"), {1, -2}, {5, 0}, 12));
  CHECK(measures(svg("<rect width='4' height='2' ry='1'/>"), {0, -2}, {4, 0}, 4 + 2 * pi));
  CHECK(measures(svg("<rect width='4' height='2' rx='9'/>"), {0, -2}, {4, 0},
                 ellipse_perimeter(2, 1)));
  CHECK(measures(svg("<circle r='0.5in'/>"), {-48, -48}, {48, 48}, 96 * pi));
  CHECK(measures(svg("<ellipse cx='50%' cy='2' rx='2' ry='1'/>", "viewBox='0 0 8 4'"), {2, 1},
                 {6, 3}));
  CHECK(measures(svg("<line x2='3' y2='4'/>"), {0, -4}, {3, 0}, 5));
  CHECK(measures(svg("<polyline stroke='red' points='0,0 3,0 3,4'/>"), {0, -4}, {3, 0}, 7));
  CHECK(measures(svg("<polygon points='0,0 3,0 3,4'/>"), {0, -4}, {3, 0}, 12));
}

TEST_CASE("SVG paths close as the picture shows them") {
  CHECK(is_closed(svg("<path fill='red' d='M0 0h3v4'/>").outlines[0]));
  CHECK_FALSE(is_closed(svg("<path fill='red' stroke='red' d='M0 0h3v4'/>").outlines[0]));
  const Drawing rounded = path("M0 0h3.333v3.333l-3.334-3.333z");
  CHECK(rounded.outlines[0].path.size() == 3);
  CHECK(has_note(rounded, "rounding"));
  CHECK(path("M0 0h3000v3000L0 1z").outlines[0].path.size() == 4);
}

TEST_CASE("SVG transforms, viewports and use") {
  const auto moved = [](const std::string& how) {
    return svg("<line x2='2' y2='1' " + how + "/>");
  };
  CHECK(measures(moved("transform='translate(1,2) scale(2 3)'"), {1, -5}, {5, -2}));
  CHECK(measures(moved("transform='rotate(90 2 1)'"), {2, -1}, {3, 1}));
  CHECK(measures(moved("transform='skewX(45)'"), {0, -1}, {3, 0}));
  CHECK(measures(moved("transform='matrix(0 1 2 0 5 0)'"), {5, -2}, {7, 0}));
  CHECK(measures(moved("transform='scale(9)' style='transform: translateX(1in) rotate(.5turn)'"),
                 {94, 0}, {96, 1}));
  CHECK(measures(moved("style='transform:scale(2);transform-origin:2px 1px'"), {-2, -1}, {2, 1}));
  const std::string square = "<rect width='1' height='1'/>";
  CHECK(measures(svg("<svg x='1' width='4' height='2' viewBox='0 0 1 1'>" + square + "</svg>"),
                 {2, -2}, {4, 0}));
  const std::string symbol =
      "<symbol id='s' viewBox='0 0 1 1' preserveAspectRatio='none'>" + square + "</symbol>";
  CHECK(measures(
      svg(symbol + "<use xlink:href='#s' x='1' width='4' height='2' transform='scale(2)'/>"),
      {2, -4}, {10, 0}, 24));
  const Drawing page = svg(square, "width='10mm' height='20mm' viewBox='0 0 10 20'");
  CHECK(measures(page, {0, 19}, {1, 20}));
  CHECK(page.units == "mm");
  CHECK(svg(square, "width='10mm' viewBox='0 0 100 200'").units == "user units of 0.1 mm");
}

TEST_CASE("hidden SVG shapes are left out and counted") {
  const Drawing drawing = svg(
      "<style>/* a */ g > .off, #gone { display: none } circle { display: inline }</style>"
      "<defs><circle r='9'/></defs><clipPath><circle r='9'/></clipPath><text>a</text>"
      "<g><circle class='big off' r='9'/></g><circle id='gone' r='9'/><circle opacity='0' r='9'/>"
      "<g style='display:none'><circle r='9'/></g><path fill='none' d='M0 0h9v9z'/>"
      "<g visibility='hidden'><circle r='9'/><circle visibility='visible' r='1'/></g>"
      "<switch><foreignObject/><circle class='off' r='2'/><circle r='9'/></switch>");
  CHECK(measures(drawing, {-2, -2}, {2, 2}, 6 * pi));
  CHECK(drawing.skipped.at("hidden shape") == 5);
  CHECK(drawing.skipped.at("text") == 1);
  CHECK(svg("<circle fill='none' r='1'/>").outlines.size() == 1);
  CHECK(parse_drawing("<!DOCTYPE svg [<!ENTITY off 'display:none'>]><s:svg><s:circle r='1'/>"
                      "<s:circle style='&off;' r='2'/></s:svg>",
                      "a.svg")
            .outlines.size() == 1);
}

TEST_CASE("SVG labels and ids name and select") {
  const std::string body =
      "<g inkscape:groupmode='layer' inkscape:label='Layer 1' id='layer1'><circle id='path12' "
      "r='1'/>"
      "<circle id='wire' r='2'/></g><g inkscape:groupmode='layer' inkscape:label='Shield'><circle "
      "r='3'/></g>"
      "<g id='spare' display='none'><circle r='4'/></g>";
  CHECK(names_of(svg(body)) == Names{"", "wire", "Shield"});
  CHECK(measures(svg(body, "", {"shield", "path12"}), {-3, -3}, {3, 3}, 8 * pi));
  CHECK(names_of(svg(body, "", {"Spare"})) == Names{"spare"});
  CHECK(svg(body, "", {"layer 1"}).outlines.size() == 2);
  CHECK(refuses([&] { svg(body, "", {"core"}); }, "\"Layer 1\", \"wire\", \"Shield\", \"spare\""));
  CHECK(svg(body + "<g transform='?'><path d='?'/></g>", "", {"wire"}).outlines.size() == 1);
  CHECK(names_of(svg("<g id='cable'><circle r='1'/><circle r='2'/></g>")) == Names{"", ""});
  CHECK(names_of(svg("<defs><circle id='pin' r='1'/></defs><use href='#pin'/><use id='left' "
                     "href='#pin' x='3'/>")) == Names{"", "left"});
}

TEST_CASE("damaged and oversized SVG files name the cause") {
  CHECK(refuses([] { path("M0 0L1"); }, "a.svg:2: <path>: a finite number is expected at the end"));
  CHECK(refuses([] { path("M0 0X1 1"); }, "a path command is expected at \"X1 1\""));
  CHECK(refuses([] { path("M0 0L1 1z 3"); }, "a path command"));
  CHECK(refuses([] { path("M0 0L1e300 1"); }, "too large"));
  CHECK(refuses([] { svg("<circle r='1,5'/>"); }, "decimal point"));
  CHECK(refuses([] { svg("<circle r='2em'/>"); }, "depends on a font"));
  CHECK(refuses([] { svg("<circle r='1' transform='spin(3)'/>"); }, "\"spin(3)\" cannot be read"));
  CHECK(refuses([] { svg("<g>"); }, "a.svg:2: the XML is damaged"));
  CHECK(refuses([] { svg("<use href='b.svg#a'/>"); }, "not in this file"));
  CHECK(refuses([] { svg("<g id='a'><use href='#a'/></g>"); }, "contains itself"));
  CHECK(refuses([] { parse_drawing("<!DOCTYPE html><html>", "a.svg"); }, "web page"));
  std::string doubling = "<circle id='n0' r='1'/>";
  std::string deep = "<circle r='1'/>";
  for (int k = 1; k < 60; ++k)
    doubling += fmt::format("<g id='n{0}'><use href='#n{1}'/><use href='#n{1}'/></g>", k, k - 1);
  for (int k = 0; k < 300; ++k) deep = fmt::format("<g>{}</g>", deep);
  CHECK(refuses([&] { svg(doubling); }, "10000000 elements"));
  CHECK(refuses([&] { svg(deep); }, "200 levels"));
}
