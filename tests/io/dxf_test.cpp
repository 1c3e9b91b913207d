#include <fmt/format.h>

#include "tests/io/dxf_fixtures.hpp"

using namespace qibem;
using namespace qibem::test;
using namespace qibem::test::dxf_fixtures;
using Names = std::vector<std::string>;

namespace {

const std::string circle = " 0 CIRCLE 10 0 20 0 40 1 ";
const std::string slot =
    " 0 LWPOLYLINE 90 4 70 1 10 0 20 0 10 4 20 0 42 1 10 4 20 2 10 0 20 2 42 1 ";

}  // namespace

TEST_CASE("DXF lines, arcs and ellipses are exact") {
  CHECK(measures(dxf("0 LINE 10 1 20 2 11 4 21 6"), {1, 2}, {4, 6}, 5));
  CHECK(measures(dxf("0 circle 10 1,5 20 0 40 2"), {-0.5, -2}, {3.5, 2}, 4 * pi));
  CHECK(measures(dxf("0 ARC 10 0 20 0 40 1 50 270 51 90"), {0, -1}, {1, 1}, pi));
  CHECK(is_closed(dxf("0 ARC 10 0 20 0 40 1 50 30 51 390").outlines[0]));
  CHECK(measures(dxf("0 ELLIPSE 10 0 20 0 11 0 21 2 40 0.5 41 0 42 6.283185"), {-1, -2}, {1, 2},
                 ellipse_perimeter(2, 1)));
  CHECK(measures(dxf(slot), {-1, 0}, {5, 2}, 8 + 2 * pi));
  CHECK(is_closed(dxf(slot).outlines[0]));
  CHECK(measures(dxf("0 POLYLINE 70 1 0 VERTEX 10 0 20 0 42 -1 0 VERTEX 10 2 20 0 0 SEQEND"),
                 {0, 0}, {2, 1}, 2 + pi));
  CHECK(measures(dxf("0 LWPOLYLINE 70 1 10 0 20 0 10 3 20 4"), {0, 0}, {3, 4}, 5));
  // A closed polyline that also repeats its start, nearly, gets no sliver.
  CHECK(
      dxf("0 LWPOLYLINE 70 1 10 0 20 0 10 1 20 0 10 0 20 1 10 1e-8 20 0").outlines[0].path.size() ==
      3);
}

TEST_CASE("DXF splines: rational, periodic, fitted and smoothed polylines") {
  const std::string quarter = " 41 1 41 0.7071067811865476 41 1 10 1 20 0 10 1 20 1 10 0 20 1";
  for (const char* knots : {"40 0 40 0 40 0 40 1 40 1 40 1", "40 0 40 0 40 1 40 1", ""}) {
    CHECK(measures(dxf("0 SPLINE 71 2 " + std::string(knots) + quarter), {0, 0}, {1, 1}, pi / 2));
  }
  // The uniform quadratic on a square is four parabolas through the middles of its sides.
  const double rounded = 4 + 2 * std::sqrt(2.0) * std::asinh(1.0);
  std::string points;
  std::string vertices;
  for (const char* p : {" 10 1 20 1", " 10 -1 20 1", " 10 -1 20 -1", " 10 1 20 -1"}) {
    points += p;
    vertices += fmt::format(" 0 VERTEX 70 16 {} 0 VERTEX 70 8 10 0 20 0", p);
  }
  CHECK(measures(dxf("0 SPLINE 70 3 71 2 40 0 40 1 40 2 40 3 40 4" + points), {-1, -1}, {1, 1},
                 rounded));
  CHECK(measures(dxf("0 POLYLINE 70 5 75 5" + vertices + " 0 SEQEND"), {-1, -1}, {1, 1}, rounded));
  // The natural spline through (0, 0), (1, 1), (2, 0) is y = (3x - x^3) / 2 on its first half.
  const std::string fit = " 11 0 21 0 11 1 21 1 11 2 21 0";
  CHECK(length(point_at(dxf("0 SPLINE" + fit).outlines[0].path[0], 0.5) - Point(0.5, 0.6875)) <
        1e-14);
  CHECK(length(start_tangent(dxf("0 SPLINE 12 0 22 3" + fit).outlines[0].path[0]) - Point(0, 1)) <
        1e-14);
  CHECK(is_closed(dxf("0 SPLINE 70 1" + fit).outlines[0]));
}

TEST_CASE("DXF extrusions mirror, and a tilted drawing is read in its plane") {
  CHECK(measures(dxf("0 ARC 10 5 20 0 40 1 50 0 51 90 230 -1"), {-6, 0}, {-5, 1}));
  CHECK(measures(dxf("0 ELLIPSE 10 5 20 0 11 2 21 0 40 0.5 41 0 42 1.5707963267948966 230 -1"),
                 {5, -1}, {7, 0}));
  const std::string upright = " 0 CIRCLE 10 3 20 4 40 1 210 0 220 -1 230 0 ";
  const Drawing front =
      dxf(upright + "0 POLYLINE 70 8 0 VERTEX 10 0 20 0 30 0 0 VERTEX 10 0 20 0 30 7");
  CHECK(measures(front, {0, 0}, {4, 7}, 2 * pi + 7));
  CHECK(has_note(front, "x runs along (1, 0, 0) and y along (0, 0, 1)"));
  CHECK(measures(dxf(circle + "210 1 220 2 230 3"), {-1, -1}, {1, 1}, 2 * pi));
  CHECK(refuses([&] { dxf(upright + circle); },
                "a.dxf:6: the CIRCLE on layer \"0\" is not parallel"));
  CHECK(has_note(dxf(circle + "0 CIRCLE 10 5 20 0 30 2 40 1"), "different heights"));
}

TEST_CASE("DXF blocks nest, repeat, mirror and lend their layer") {
  const std::string blocks =
      section("BLOCKS",
              "0 BLOCK 2 Bar 10 1 20 0 0 LINE 8 0 10 1 20 0 11 2 21 0 0 ENDBLK "
              "0 BLOCK 2 Pair 0 INSERT 2 BAR 0 CIRCLE 8 pin 10 0 20 0 40 1 0 ENDBLK");
  CHECK(measures(dxf("0 INSERT 2 Bar 10 5 20 5 41 -2 50 90", blocks), {5, 3}, {5, 5}, 2));
  CHECK(measures(dxf("0 INSERT 2 Bar 10 5 20 0 230 -1", blocks), {-6, 0}, {-5, 0}, 1));
  // The spacing of an array turns with it, but is not scaled.
  CHECK(measures(dxf("0 INSERT 2 Bar 41 2 50 90 70 3 71 2 44 10 45 4", blocks), {-4, 0}, {0, 22},
                 12));
  const Drawing pair = dxf("0 INSERT 8 top 2 Pair 41 2", blocks);
  CHECK(measures(pair, {-2, -1}, {2, 1}, 2 + ellipse_perimeter(2, 1)));
  CHECK(names_of(pair) == Names{"top", "pin"});
}

TEST_CASE("a DXF spline is fitted in its block and then scaled") {
  const auto inserted = [](const std::string& spline, const std::string& placing) {
    return dxf("0 INSERT " + placing,
               section("BLOCKS", "0 BLOCK 2 S 0 SPLINE " + spline +
                                     " 0 ENDBLK 0 BLOCK 2 T 0 INSERT 2 S 41 3 50 90 0 ENDBLK"))
        .outlines[0]
        .path;
  };
  const auto is_image = [](const Path& path, const Path& original, Point x, Point y) {
    double error = 0;
    for (std::size_t k = 0; k < original.size(); ++k) {
      const Point p = point_at(original[k], 0.3);
      error += length(point_at(path.at(k), 0.3) - p.real() * x - p.imag() * y);
    }
    return error < 1e-12;
  };
  const std::string fit = " 11 0 21 0 11 1 21 2 11 4 21 2 11 5 21 -1";
  for (const char* ends : {"", "70 1", "12 1 22 1 13 0 23 -2"}) {
    const Path plain = dxf("0 SPLINE " + (ends + fit)).outlines[0].path;
    CHECK(is_image(inserted(ends + fit, "2 S 41 5"), plain, {5, 0}, {0, 1}));
    CHECK(is_image(inserted(ends + fit, "2 S 42 -4 230 -1"), plain, {-1, 0}, {0, -4}));
    CHECK(is_image(inserted(ends + fit, "2 T 41 2"), plain, {0, 3}, {-2, 0}));
    CHECK(is_image(inserted(ends + fit, "2 S 41 5 220 -1 230 0"), plain, {5, 0}, {0, 1}));
  }
  const std::string upright = "11 0 21 7 11 1 21 7 31 2 11 4 21 7 31 2 11 5 21 7 31 -1";
  CHECK(is_image(inserted(upright, "2 S 43 3"), inserted(fit, "2 S"), {1, 0}, {0, 3}));
  // Only the tangents say that this arch stands in the xz plane.
  CHECK(
      measures(dxf("0 SPLINE 12 0 22 0 32 1 13 0 23 0 33 -1 11 0 21 0 11 4 21 0"), {0, 0}, {4, 1}));
}

TEST_CASE("DXF layers select, hide and name") {
  const std::string tables = section("TABLES", "0 LAYER 2 Cold 70 1 0 LAYER 2 Dark 62 -7");
  const std::string all = circle + circle + "8 Copper" + circle + "8 COPPER" + circle + "8 cold" +
                          circle + "8 Dark" + circle + "67 1 0 TEXT 0 TEXT 0 HATCH";
  const Drawing drawing = dxf(all, tables);
  CHECK(names_of(drawing) == Names{"", "Copper", "Copper"});
  CHECK(drawing.layers == Names{"0", "Copper", "Cold", "Dark"});
  CHECK(drawing.skipped ==
        std::map<std::string, Index>{{"HATCH", 1}, {"TEXT", 2}, {"entity in paper space", 1}});
  CHECK(has_note(drawing, "\"Cold\" is frozen"));
  CHECK(names_of(dxf(all, tables, {"COLD", "0"})) == Names{"", "Cold"});
  CHECK(refuses([&] { dxf(all, tables, {"tin"}); }, "the layers are \"0\", \"Copper\""));
  const std::string mixed = circle + "8 a 0 REGION 8 b 0 CIRCLE 8 b 40 x";
  CHECK(refuses([&] { dxf(mixed); }, "\"REGION\" on layer \"b\" cannot be read"));
  CHECK(dxf(mixed, "", {"A"}).outlines.size() == 1);
}

TEST_CASE("DXF fills are read only where there is nothing else") {
  const std::string hatch =
      " 0 HATCH 8 fill 92 1 93 3 72 1 10 0 20 0 11 0 21 1 "
      "72 2 10 0 20 0 40 1 50 270 51 360 73 0 72 1 10 1 20 0 11 0 21 0 75 0 98 1 10 9 20 9 ";
  CHECK(measures(dxf(hatch), {0, 0}, {1, 1}, 2 + pi / 2));
  CHECK(dxf(hatch + circle).outlines.size() == 1);
  CHECK(dxf(hatch + circle, "", {"fill"}).outlines.size() == 3);
  CHECK(measures(dxf("0 HATCH 92 2 72 1 93 2 10 0 20 0 42 1 10 2 20 0 42 1"), {0, -1}, {2, 1},
                 2 * pi));
  CHECK(measures(dxf("0 SOLID 10 0 20 0 11 2 21 0 12 0 22 1 13 2 23 1"), {0, 0}, {2, 1}, 6));
}

TEST_CASE("DXF reads the same as binary, in code pages and with any line end") {
  const std::string header =
      section("HEADER", "9 $ACADVER 1 AC1015 9 $DWGCODEPAGE 3 ANSI_1251 9 $INSUNITS 70 4");
  const std::string text = dxf_text(slot + "8 \xCC\xE5\xE4\xFC\\U+00B5 1040 2.5", header);
  std::string mac = text;
  std::ranges::replace(mac, '\n', '\r');
  std::string windows = "\xEF\xBB\xBF";
  for (const char c : text) windows += c == '\n' ? " \r\n" : std::string{c};
  for (const std::string& bytes : {text, mac, windows, as_binary(text, 1), as_binary(text, 2)}) {
    const Drawing drawing = parse_drawing(bytes, "/dev/stdin");
    CHECK(measures(drawing, {-1, 0}, {5, 2}, 8 + 2 * pi));
    CHECK(drawing.outlines[0].name == "Медьµ");
    CHECK(drawing.units == "mm");
    CHECK(drawing.format.starts_with("DXF R2000"));
  }
}

TEST_CASE("a DXF's code page goes before a guess of UTF-8 until R2007") {
  const auto file = [](const char* version, const char* page, const std::string& layer) {
    return dxf_text(
        circle + "8 " + layer,
        section("HEADER", fmt::format("9 $ACADVER 1 {} 9 $DWGCODEPAGE 3 {}", version, page)));
  };
  const auto layer_of = [](const std::string& bytes) {
    return parse_drawing(bytes, "a.dxf").layers.at(0);
  };
  const std::string copper = "\xCD\xAD";  // in GBK; as UTF-8 it is U+036D
  CHECK(layer_of(file("AC1018", "ANSI_936", copper)) == "铜");
  CHECK(layer_of(as_binary(file("AC1009", "gb2312", copper), 1)) == "铜");
  CHECK(layer_of(file("AC1021", "ANSI_936", "铜箔")) == "铜箔");
  CHECK(layer_of(file("AC1021", "ANSI_936", "\xB5\xD8")) == "地");
  CHECK(layer_of(file("AC1015", "ANSI_1252", "\\M+5CDAD\\U+5730\\M+18140\\M+9")) ==
        "铜地\u3000\\M+9");
  CHECK(parse_drawing(file("AC1018", "ANSI_936", copper + circle + "8 \xB5\xD8"), "a.dxf")
            .notes.empty());
  // A byte-order mark is no guess, and neither are bytes that the page does not have.
  const std::string outer = file("AC1015", "ANSI_1252", "Außen");
  CHECK(layer_of("\xEF\xBB\xBF" + outer) == "Außen");
  CHECK(layer_of(file("AC1015", "ANSI_1252", "Außen 0 TEXT 1 с")) == "Außen");
  CHECK(layer_of(file("AC1015", "unknown", "Außen")) == "Außen");
  CHECK(layer_of(outer) == "AuÃŸen");
  CHECK(has_note(parse_drawing(outer, "a.dxf"), "\"Außen\" in UTF-8"));
  CHECK(names_of(parse_drawing(outer, "a.dxf", Names{"außen"})) == Names{"Außen"});
}

TEST_CASE("a DXF that is cut anywhere in its entities is refused") {
  const std::string text = dxf_text(circle + slot);
  for (const std::string& bytes : {text, as_binary(text, 2)}) {
    for (std::size_t size = 0; size < bytes.find("ENDSEC"); ++size) {
      CHECK_THROWS_AS(parse_drawing(bytes.substr(0, size), "a.dxf"), InputError);
    }
  }
}

TEST_CASE("damaged and oversized DXF files name the cause") {
  CHECK(
      refuses([] { dxf("0 CIRCLE 10 abc 20 0 40 1"); }, "a.dxf:6: CIRCLE: group 10 holds \"abc\""));
  CHECK(refuses([] { dxf("0 LINE 10 0 20 0 11 1"); }, "group 21 is missing"));
  CHECK(refuses([] { dxf("0 LWPOLYLINE 90 3 10 0 20 0 10 1 20 0"); }, "declares 3 vertices"));
  CHECK(refuses([] { dxf("0 SPLINE 71 1 41 2 10 0 20 0 10 1 20 0"); }, "1 weights for 2 points"));
  CHECK(refuses([] { dxf("0 SPLINE 70 1 71 2 41 2 10 0 20 0 10 1 20 0 10 1 20 1"); }, "weights"));
  CHECK(refuses([] { dxf("0 INSERT 2 far"); }, "\"far\" on layer \"0\" is not defined"));
  CHECK(refuses([] { dxf("0 MTEXT"); }, "no curves in the file; left out: MTEXT (1)"));
  CHECK(refuses([] { parse_drawing({"AC1027\0\0\0", 9}, "a.dxf"); }, "DWG"));
  const auto chain = [](int count, const std::string& more) {
    std::string blocks = "0 BLOCK 2 B0" + circle + "0 ENDBLK";
    for (int k = 1; k <= count; ++k)
      blocks += fmt::format(" 0 BLOCK 2 B{} 0 INSERT 2 B{} {} 0 ENDBLK", k, k - 1, more);
    return dxf(fmt::format("0 INSERT 2 B{}", count), section("BLOCKS", blocks));
  };
  CHECK(measures(chain(100, "10 1"), {99, -1}, {101, 1}));
  CHECK(refuses([&] { chain(300, ""); }, "200 levels"));
  CHECK(refuses([&] { chain(12, "70 10 44 1"); }, "10000000 elements"));
  CHECK(refuses([&] { chain(1, "70 1000 71 700 44 3 45 3"); }, "2000000 pieces"));
  CHECK(refuses([&] { chain(2, "0 INSERT 2 B2"); }, "contains itself"));
}
