// Which curves of a DXF file count: line types, clip boundaries and paper space.

#include <fmt/format.h>

#include "tests/io/dxf_fixtures.hpp"

using namespace qibem;
using namespace qibem::test;
using namespace qibem::test::dxf_fixtures;

namespace {

const std::string dxf_disc = " 0 CIRCLE 10 0 20 0 40 1 ";
const std::string dxf_axis = " 0 LINE 10 -4 20 0 11 4 21 0 ";
const std::string dxf_unit_map = " 40 1 40 0 40 0 40 0 40 0 40 1 40 0 40 0 40 0 40 0 40 1 40 0 ";

/// The block Part, and a filter for an INSERT with the dictionary A1.
std::string clipped_block(const std::string& content, const std::string& boundary,
                          const std::string& maps = dxf_unit_map + dxf_unit_map) {
  return section("BLOCKS", "0 BLOCK 2 Part " + content +
                               " 0 ENDBLK 0 BLOCK 2 Outer 0 INSERT 2 Part 360 A1 10 1 0 ENDBLK") +
         section("OBJECTS",
                 "0 DICTIONARY 5 A1 3 ACAD_FILTER 360 a2 0 DICTIONARY 5 A2 3 SPATIAL 360 A3 "
                 "0 SPATIAL_FILTER 5 A3 " +
                     boundary + maps);
}

bool warns_of_part(const Drawing& drawing, std::string_view cause) {
  return drawing.warnings.size() == 1 && drawing.warnings[0].starts_with("a.dxf:") &&
         drawing.warnings[0].find("\"Part\"") != npos && drawing.warnings[0].find(cause) != npos;
}

}  // namespace

TEST_CASE("DXF line types are dashed by their pattern, or else by their name") {
  const std::string tables = section("TABLES",
                                     "0 LAYER 2 axes 6 achse 0 LTYPE 2 Achse 73 2 49 5 49 -1 "
                                     "0 LTYPE 2 BORDERLINE 73 0 0 LTYPE 2 HIDDEN");
  for (const char* dashed :
       {"6 CENTER", "6 centerX2", "6 Hidden", "6 ACAD_ISO04W100", "6 a|PHANTOM2", "6 a$0$DOT",
        "6 ACHSE", "8 axes", "8 Axes 6 ByLayer"}) {
    const Drawing drawing = dxf(dxf_disc + dxf_axis + dashed, tables);
    CHECK(measures(drawing, {-1, -1}, {1, 1}, 2 * pi));
    CHECK(has_note(drawing, "centre lines"));
    CHECK(drawing.skipped.at("dashed curve") == 1);
  }
  for (const char* solid : {"6 Continuous", "6 BORDERLINE", "6 center|thick", "6 BYBLOCK 8 axes",
                            "8 axes 6 CONTINUOUS", "8 center"}) {
    CHECK(dxf(dxf_disc + dxf_axis + solid, tables).outlines.size() == 2);
  }
  CHECK(has_note(dxf(dxf_disc + dxf_axis + "8 axes", tables), "\"Achse\" on layer \"axes\""));
}

TEST_CASE("DXF line types pass through blocks") {
  const std::string before =
      section("TABLES", "0 LAYER 2 axes 6 CENTER") +
      section("BLOCKS", "0 BLOCK 2 ByBlock" + dxf_axis + "6 BYBLOCK 0 ENDBLK 0 BLOCK 2 ByLayer" +
                            dxf_axis +
                            "0 ENDBLK 0 BLOCK 2 Nest 0 INSERT 2 ByBlock 6 BYBLOCK 0 ENDBLK");
  const auto count = [&](const char* insert) {
    return dxf(dxf_disc + "0 INSERT " + insert, before).outlines.size();
  };
  CHECK(count("2 Nest 6 DASHED") == 1);
  CHECK(count("2 Nest 8 axes") == 1);
  CHECK(count("2 Nest 8 axes 6 CONTINUOUS") == 2);
  CHECK(count("2 ByLayer 8 axes 6 CONTINUOUS") == 1);
  CHECK(count("2 ByLayer 6 DASHED") == 2);
}

TEST_CASE("dashed DXF curves are read if they are selected or alone") {
  const std::string tables = section("TABLES", "0 LAYER 2 axes 6 CENTER");
  const std::string all = dxf_axis + "8 strip 6 DASHED" + dxf_disc + "8 part" + dxf_axis +
                          "8 part 6 CENTER" + dxf_axis + "8 axes" + dxf_disc +
                          "8 axes 6 CONTINUOUS";
  CHECK(names_of(dxf(all, tables, {"part", "strip"})) == std::vector<std::string>{"strip", "part"});
  CHECK(dxf(all, tables, {"axes"}).outlines.size() == 2);
  CHECK(dxf(all, tables, {"strip"}).notes.empty());
  const Drawing alone = dxf(dxf_disc + "6 HIDDEN 220 1 230 0 0 TEXT");
  CHECK(measures(alone, {-1, -1}, {1, 1}, 2 * pi));
  CHECK(alone.skipped == std::map<std::string, Index>{{"TEXT", 1}});
  CHECK(measures(dxf(dxf_axis + "6 CENTER 0 SOLID 10 0 20 0 11 2 21 0 12 0 22 1"), {0, 0}, {2, 1}));
}

TEST_CASE("a clipped DXF block shows what is inside its boundary") {
  const std::string insert = "0 INSERT 2 Part 360 A1 ";
  const std::string pair = dxf_disc + "0 CIRCLE 10 5 20 0 40 1";
  const std::string tight = "10 -1 20 -1 10 1 20 1";
  const Drawing one = dxf(insert + "10 3 41 2 42 2 50 90", clipped_block(pair, tight));
  CHECK(measures(one, {1, -2}, {5, 2}, 4 * pi));
  CHECK(is_closed(one.outlines.at(0)));
  CHECK(one.warnings.empty());
  CHECK(has_note(one, "\"Part\" is clipped"));
  CHECK(dxf(insert, clipped_block(dxf_disc, tight)).notes.empty());
  CHECK(dxf(insert, clipped_block(pair, tight + " 71 0")).outlines.size() == 2);
  CHECK(dxf("0 INSERT 2 Part", clipped_block(pair, tight)).outlines.size() == 2);
  CHECK(measures(dxf(insert + "220 -1 230 0", clipped_block(pair, tight)), {-1, -1}, {1, 1}));
  // The first map takes the boundary to the block, and the second is to be inverted.
  const std::string shift = " 40 1 40 0 40 0 40 5 40 0 40 1 40 0 40 0 40 0 40 0 40 1 40 0 ";
  CHECK(measures(dxf(insert, clipped_block(pair, tight, shift + dxf_unit_map)), {4, -1}, {6, 1}));
  CHECK(measures(dxf(insert, clipped_block(pair, tight, shift + shift)), {-1, -1}, {1, 1}));
  const std::string keyhole =
      "10 1 20 0 10 9 20 0 10 9 20 9 10 -9 20 9 10 -9 20 -9 10 9 20 -9 10 9 20 0 10 1 20 0 "
      "10 1 20 -1 10 -1 20 -1 10 -1 20 1 10 1 20 1";
  const Drawing inverted = dxf(insert, clipped_block(pair, keyhole));
  CHECK(measures(inverted, {4, -1}, {6, 1}, 2 * pi));
  CHECK(inverted.warnings.empty());
}

TEST_CASE("a DXF clip that cuts a curve, or is not applied, is a warning") {
  const std::string insert = "0 INSERT 2 Part 360 A1 ";
  const std::string right = "10 0.5 20 -9 10 9 20 9";
  const Drawing cut = dxf(insert, clipped_block(dxf_disc, right));
  CHECK(measures(cut, {0.5, -std::sqrt(0.75)}, {1, std::sqrt(0.75)}, 2 * pi / 3));
  CHECK(warns_of_part(cut, "open"));
  const std::string strip = "0 LWPOLYLINE 70 1 10 0 20 0 10 4 20 0 10 4 20 1 10 0 20 1";
  CHECK(measures(dxf(insert, clipped_block(strip, "10 0 20 0 10 2 20 1")), {0, 0}, {2, 1}, 5));
  const std::string blocks = clipped_block(dxf_axis, "10 -2 20 -1 10 2 20 -1 10 0 20 1");
  CHECK(measures(dxf(insert, blocks), {-1, 0}, {1, 0}, 2));
  CHECK(measures(dxf("0 INSERT 2 Outer 360 A1", blocks), {0, 0}, {1, 0}, 1));
  CHECK(warns_of_part(dxf(insert + "70 2 44 9", blocks), "read whole"));
  for (const std::string& boundary : {right + " 73 1 41 2", right + " 40 1", std::string()}) {
    const Drawing whole = dxf(insert, clipped_block(dxf_disc, boundary));
    CHECK(measures(whole, {-1, -1}, {1, 1}, 2 * pi));
    CHECK(warns_of_part(whole, "read whole"));
  }
  CHECK(
      refuses([&] { dxf(insert, clipped_block(dxf_disc, "10 5 20 5 10 6 20 6")); }, "is clipped"));
}

TEST_CASE("DXF paper space is read if model space has no curves") {
  const Drawing paper = dxf("0 TEXT 0 VIEWPORT 67 1" + dxf_disc + "67 1");
  CHECK(measures(paper, {-1, -1}, {1, 1}, 2 * pi));
  CHECK(has_note(paper, "paper space"));
  CHECK(paper.skipped == std::map<std::string, Index>{{"TEXT", 1}, {"VIEWPORT", 1}});
  for (const std::string name : {"*Paper_Space", "$PAPER_SPACE", "*PAPER_SPACE3"}) {
    const std::string blocks =
        section("BLOCKS", fmt::format("0 BLOCK 2 {} {} 67 1 0 ENDBLK", name, dxf_disc));
    CHECK(measures(dxf("0 VIEWPORT 67 1 410 Empty", blocks), {-1, -1}, {1, 1}, 2 * pi));
    CHECK(measures(dxf(dxf_axis, blocks), {-4, 0}, {4, 0}, 8));
    CHECK(measures(dxf(dxf_axis + "67 1", blocks), {-4, 0}, {4, 0}, 8));
  }
  const std::string framed = dxf_disc + "8 cold" + dxf_axis + "8 frame 67 1";
  CHECK(refuses([&] { dxf(framed, section("TABLES", "0 LAYER 2 cold 70 1")); }, "is frozen"));
  CHECK(refuses([&] { dxf(framed, "", {"frame"}); }, "no layer \"frame\""));
}

TEST_CASE("DXF layouts are not overlaid") {
  const std::string before =
      section("TABLES", "0 BLOCK_RECORD 5 1B 2 *Paper_Space 0 BLOCK_RECORD 5 1C 2 *Paper_Space0") +
      section("OBJECTS", "0 LAYOUT 330 1A 1 setup 1 Front 330 1B 0 LAYOUT 1 Back 330 1C");
  for (const char* sheet : {"330 1C", "410 Back"}) {
    const std::string both = fmt::format("{} 8 strip 67 1 {} {} 67 1", dxf_axis, sheet, dxf_disc);
    const Drawing open = dxf(both, before);
    CHECK(measures(open, {-1, -1}, {1, 1}, 2 * pi));
    CHECK(has_note(open, "\"Front\" of paper space is read"));
    CHECK(has_note(open, "\"Back\" is left out"));
    CHECK(measures(dxf(both, before, {"strip"}), {-4, 0}, {4, 0}, 8));
  }
}
