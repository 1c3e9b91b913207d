// The SVG reader takes what the picture shows.

#include <fmt/format.h>

#include "tests/io/drawing_checks.hpp"

using namespace qibem;
using namespace qibem::test;

namespace {

const std::string drawn_wires =
    "<circle id='a' cx='30' cy='50' r='10'/><circle id='b' cx='70' cy='50' r='10'/>";
const std::string white_page = "<rect width='100' height='100' fill='white'/>";

Drawing on_page(const std::string& body, const std::vector<std::string>& layers = {},
                const std::string& root = "viewBox='0 0 100 100'") {
  return parse_drawing("<svg " + root + ">\n" + body + "</svg>", "a.svg", layers);
}

/// How many curves are read of a body that lies under two wires.
Index curves_under_wires(const std::string& body) {
  return std::ssize(on_page(body + drawn_wires).outlines) - 2;
}

std::string frame_with(const std::string& attributes) {
  return "<rect class='f' x='10' y='10' width='80' height='80' " + attributes + "/>";
}

std::string frame_under(const std::string& css) {
  return "<style><![CDATA[" + css + "]]></style>" + frame_with("");
}

using Spellings = std::initializer_list<std::string>;

}  // namespace

TEST_CASE("SVG shapes of zero opacity are left out") {
  for (const std::string& zero :
       Spellings{"0", "0.0", ".0", "0%", "0e0", "-1", "+0", " 0 ", "-5%"}) {
    for (const std::string& name : Spellings{"opacity", "fill-opacity"}) {
      const std::string attribute = fmt::format("{}='{}'", name, zero);
      const std::string rule = fmt::format("{}:{}", name, zero);
      for (const std::string& body :
           {frame_with(attribute), frame_with("style='/* c */" + rule + "'"),
            "<g " + attribute + "><g>" + frame_with("") + "</g></g>",
            frame_under(".f{" + rule + "}"),
            frame_under(fmt::format("rect{{{} !important}} .f{{{}:1}}", rule, name))}) {
        CAPTURE(body);
        CHECK(curves_under_wires(body) == 0);
      }
    }
    CHECK(curves_under_wires(
              frame_with("fill='none' stroke='red' stroke-opacity='" + zero + "'")) == 0);
  }
  CHECK(curves_under_wires(frame_with("fill-opacity='0.01'")) == 1);
  CHECK(curves_under_wires(frame_with("fill-opacity='null'")) == 1);
  CHECK(curves_under_wires(frame_with("fill-opacity='0' stroke='red'")) == 1);
  CHECK(curves_under_wires("<g fill-opacity='0'>" + frame_with("fill-opacity='1'") + "</g>") == 1);
  CHECK(curves_under_wires("<g opacity='0'>" + frame_with("opacity='1'") + "</g>") == 0);
}

TEST_CASE("SVG shapes of a transparent colour are left out") {
  for (const std::string& colour : Spellings{
           "TRANSPARENT", "None", "rgba(0,0,0,0)", "RGBA( 9, 9, 9, 0.0 )", "rgb(0 0 0 / 0)",
           "rgb(0 0 0/0%)", "rgb(1,2,3,0)", "hsla(120deg,50%,50%,0)", "oklch(0.5 0.1 9 / none)",
           "color(srgb 1 0 0 / 0)", "#12345600", "#ABC0", "light-dark(#0000, red)",
           "var(--unset, transparent)", "url(#gone)", "url(#gone) none"}) {
    CAPTURE(colour);
    CHECK(curves_under_wires(frame_with("fill='" + colour + "'")) == 0);
    CHECK(curves_under_wires(frame_with("style='fill:none;stroke:" + colour + "'")) == 0);
  }
  for (const std::string& colour : Spellings{
           "#000", "#ff0000", "#0001", "#00000010", "rgb(0,0,0)", "rgba(0,0,0,.1)", "hsl(0 0% 0%)",
           "color(srgb 0 0 0)", "currentColor", "url(#gone) red", "rgb(", "#", "initial"}) {
    CAPTURE(colour);
    CHECK(curves_under_wires(frame_with("fill='" + colour + "'")) == 1);
  }
  const std::string current = "<g color='transparent' fill='currentColor'>";
  CHECK(curves_under_wires(current + frame_with("") + "</g>") == 0);
  CHECK(curves_under_wires(current + frame_with("color='red'") + "</g>") == 1);
  CHECK(curves_under_wires(frame_with("fill='none' stroke='null'")) == 0);
  CHECK(curves_under_wires(frame_under(":root{--a:none;--b:var(--a)} .f{fill:var(--b,red)}")) == 0);
  CHECK(curves_under_wires(frame_under(".f{--a:var(--b);--b:var(--a);fill:var(--a)}")) == 1);
}

TEST_CASE("an SVG gradient paints if one of its stops does") {
  const auto with_stops = [](const std::string& stops) {
    return curves_under_wires("<linearGradient id='G' href='#H'>" + stops +
                              "</linearGradient><radialGradient id='H' xlink:href='#G'/>" +
                              frame_with("fill='url(\"#H\")'"));
  };
  CHECK(with_stops("<stop style='stop-opacity:0'/><stop stop-color='#0000'/>") == 0);
  CHECK(with_stops("") == 0);
  CHECK(with_stops("<stop stop-opacity='0'/><stop/>") == 1);
  CHECK(curves_under_wires("<pattern id='p'/>" + frame_with("fill='url(#p)'")) == 1);
}

TEST_CASE("SVG strokes of no width and lines without a stroke are left out") {
  const auto outlined = [](const std::string& width) {
    return curves_under_wires(frame_with("fill='none' stroke='red' stroke-width='" + width + "'"));
  };
  for (const std::string& width : Spellings{"0", "0px", "0.0MM", "0%", "0em"})
    CHECK(outlined(width) == 0);
  for (const std::string& width : Spellings{"1e-9", "0.1em", "1%", "-1", "thin"})
    CHECK(outlined(width) == 1);
  for (const std::string& line :
       Spellings{"<line x2='9' fill='red'/>", "<path d='M0 0l3 1 6 2'/>", "<path d='M0 0h9z'/>",
                 "<path d='M0 0h9h-9'/>", "<polyline points='0 0 5 5'/>"}) {
    CAPTURE(line);
    CHECK(curves_under_wires(line) == 0);
    CHECK(has_note(on_page(line + drawn_wires), "a.svg:2: straight lines without a stroke"));
    CHECK(on_page(line).outlines.size() == 1);
    CHECK(on_page(line).notes.empty());
  }
  CHECK(curves_under_wires("<path d='M0 0h9M0 5h5v5z'/>") == 1);
}

TEST_CASE("SVG media rules apply if they hold on a screen") {
  const auto holds = [](const std::string& query) {
    return curves_under_wires(frame_under("@media " + query + " { .f { display: none } }")) == 0;
  };
  for (const std::string& query :
       Spellings{"", "all", "SCREEN", "only screen", "print, screen", "not print", "(min-width:0)",
                 "screen and (min-width: 40em)", "(400px <= width < 2000px)", "(color)",
                 "(prefers-color-scheme: light)", "not (prefers-color-scheme: dark)",
                 "not all and (monochrome)", "((max-width: 9px) or (orientation: landscape))",
                 "screen and not (max-height: 1in)", "(min-aspect-ratio: 1/1)"}) {
    CAPTURE(query);
    CHECK(holds(query));
  }
  for (const std::string& query :
       Spellings{"print", "not all", "not screen", "only print", "(prefers-color-scheme: dark)",
                 "screen and (max-width: 600px)", "(width > 9999px)", "(min-resolution: 2dppx)",
                 "(prefers-reduced-motion)", "(odd)", "not (odd)", "screen and", "screen print",
                 "(", std::string(5000, '(')}) {
    CAPTURE(query);
    CHECK_FALSE(holds(query));
  }
  for (const std::string& css :
       Spellings{"@import 'a';@MEDIA all{@media(min-width:1px){.f{opacity:0}}}",
                 "@media print{.f{fill:red}} .f{fill:none}", ".f{@media screen{fill:none}}",
                 "@supports (fill:red){.f{fill:none}}", "@layer a{.f{fill:red}} rect{fill:none}",
                 "<!-- .f{fill:none} -->"}) {
    CAPTURE(css);
    CHECK(curves_under_wires(frame_under(css)) == 0);
  }
  for (const std::string& css : Spellings{
           "@media all{@media print{.f{opacity:0}}}", "@media all{.f{fill:none}} .f{fill:red}",
           ".f{@media print{color:red;fill:none;}}", "@supports not (fill:red){.f{fill:none}}",
           "@keyframes k{rect{opacity:0}}", std::string(5000, '{')}) {
    CAPTURE(css);
    CHECK(curves_under_wires(frame_under(css)) == 1);
  }
  CHECK(curves_under_wires("<style media='print'>.f{fill:none}</style>" + frame_with("")) == 1);
  CHECK(has_note(on_page(frame_under("rect[x]{fill-opacity:0}")), "not applied"));
  CHECK(on_page(frame_under("rect:hover{opacity:0}")).notes.empty());
}

TEST_CASE("unpainted SVG shapes are read if their layer has no others") {
  const std::string ghost = frame_with("id='ghost' fill-opacity='0'");
  CHECK(on_page(ghost).outlines.size() == 1);
  CHECK(on_page(ghost + drawn_wires, {"ghost", "a"}).outlines.size() == 2);
  CHECK(on_page("<g id='all'>" + ghost + drawn_wires + "</g>", {"all"}).outlines.size() == 2);
  CHECK(on_page(frame_with("id='off' opacity='0%'") + drawn_wires, {"off"}).outlines.size() == 1);
  CHECK(measures(on_page(white_page + ghost), {10, 10}, {90, 90}));
}

TEST_CASE("an SVG hairline is left out with a note") {
  const std::string hairline = frame_with("fill='none' stroke='black' stroke-width='0'");
  CHECK(curves_under_wires(hairline) == 0);
  CHECK(has_note(on_page(hairline + drawn_wires), "strokes of width 0"));
}

TEST_CASE("a white SVG page is left out") {
  for (const std::string& white : Spellings{
           "WHITE", "#fff", "#FFFFFF", "#ffffffff", "#fff8", "rgb(255, 255, 255)",
           "rgb(100%,100%,100%)", "rgba(255 255 255 / .5)", "hsl(0,0%,100%)", "hwb(0 100% 0%)",
           "oklch(1 0 0)", "color(display-p3 1 1 1)", "#fff icc-color(a, 0, 0, 0, 0)",
           "light-dark(rgb(255, 255, 255), rgb(18, 18, 18))", "var(--page, #fff)"}) {
    CAPTURE(white);
    CHECK(curves_under_wires("<rect width='100%' height='100%' fill='" + white + "'/>") == 0);
  }
  for (const std::string& page :
       Spellings{white_page + white_page, "<path d='M0 100L100 100L100 0L0 0z'/>",
                 "<path d='M0 0h50h50v100H0'/>", "<polygon points='0,0 100,0 100,100 0,100'/>",
                 "<rect x='-10' y='-10' width='120' height='120'/>",
                 "<rect x='.5' y='.5' width='99' height='99' rx='5'/>",
                 "<rect width='1' height='1' transform='matrix(0 100 100 0 0 0)'/>",
                 "<rect x='-200' y='-200' width='400' height='400' transform='rotate(30)'/>",
                 "<rect width='100' height='100' stroke='#fff' stroke-width='40'/>",
                 "<rect width='100' height='100' stroke='red' stroke-width='0'/>",
                 "<rect width='100' height='100' stroke='white' fill='none'/>",
                 frame_with("fill='none'") + white_page}) {
    CAPTURE(page);
    const Drawing drawing = on_page(fmt::format("<g fill='#fff'>{}</g>{}", page, drawn_wires));
    CHECK(measures(drawing, {20, 40}, {80, 60}, 40 * pi));
    CHECK(has_note(drawing, "a.svg:2: the white rectangle"));
    CHECK(drawing.notes.size() == 1);
  }
  const std::string whole = "<rect width='100%' height='100%' fill='white'/>";
  for (const std::string& root :
       Spellings{"", "width='100%' height='100%'", "viewBox='-50 -50 150 150'",
                 "width='30mm' height='30mm'"}) {
    CHECK(on_page(whole + drawn_wires, {}, root).outlines.size() == 2);
  }
  CHECK(on_page(white_page + drawn_wires, {}, "").outlines.size() == 2);
  const Drawing titled = on_page(white_page + "<g id='cable'><circle r='1'/><circle r='2'/></g>");
  CHECK(names_of(titled) == std::vector<std::string>{"", ""});
}

TEST_CASE("white SVG shapes that are no background stay") {
  const std::string named = "<rect id='box' width='100' height='100' fill='white'/>";
  CHECK(on_page(named).outlines.size() == 1);
  CHECK(on_page(named).notes.empty());
  CHECK(on_page(named, {}, "").outlines.size() == 1);
  CHECK(on_page(named + drawn_wires, {"box", "a"}).outlines.size() == 2);
  CHECK(on_page(named + drawn_wires, {"box", "a"}).notes.empty());
  CHECK(on_page(named + "<circle cx='200' r='9'/>", {}, "").outlines.size() == 2);
  CHECK(curves_under_wires("<rect width='100' height='100' fill='white' stroke='black'/>") == 1);
  CHECK(curves_under_wires("<circle cx='50' cy='50' r='90'/>" + white_page) == 2);
  CHECK(curves_under_wires(white_page + frame_with("") +
                           "<circle cx='20' cy='20' r='5' "
                           "fill='white'/>") == 2);
  CHECK(curves_under_wires("<path fill='white' d='M0 0h100v100H0zM9 9v80h80V9z'/>") == 2);
  for (const std::string& backdrop :
       {frame_with("fill='white'"), std::string("<circle cx='50' cy='50' r='90' fill='white'/>"),
        std::string("<path fill='white' d='M0 0h100v100H50V70H0z'/>"),
        std::string("<rect width='100' height='100' fill='#eee'/>")}) {
    CAPTURE(backdrop);
    CHECK(curves_under_wires(backdrop) == 1);
    CHECK(has_note(on_page(backdrop + drawn_wires), "backdrop"));
  }
}

TEST_CASE("the default SVG fill closes a path that has no stroke") {
  const auto bracket = [](const std::string& paint) {
    return on_page("<path d='M20 20H40V40H20' " + paint + "/>");
  };
  for (const std::string& paint : Spellings{"", "fill='red'", "stroke='red' stroke-width='0'"}) {
    CHECK(measures(bracket(paint), {20, 60}, {40, 80}, 80));
    CHECK(has_note(bracket(paint), "closed with a straight line"));
  }
  CHECK(is_closed(on_page("<polyline points='0 0 3 0 3 4'/>").outlines[0]));
  CHECK(measures(bracket("stroke='red'"), {20, 60}, {40, 80}, 60));
  CHECK(has_note(bracket("stroke='red'"), "stay open"));
  CHECK(bracket("stroke='red' fill='none'").notes.empty());
  const Drawing strip = on_page("<path d='M25 50H75' stroke='black'/>");
  CHECK(measures(strip, {25, 50}, {75, 50}, 50));
  CHECK(strip.notes.empty());
}

TEST_CASE("wide SVG strokes get one note") {
  const auto stroked = [](const std::string& body, const std::string& root = "") {
    return on_page("<g stroke='red' fill='none'>" + body + "</g>", {}, root);
  };
  const std::string fixed = " vector-effect='non-scaling-stroke'/>";
  for (const std::string& wide :
       Spellings{"<circle r='50'/><path d='M5 5h0' stroke-linecap='round'/>",
                 "<path d='M25 50H75' stroke-width='50'/>", "<circle r='10' stroke-width='1mm'/>",
                 "<circle r='1' transform='scale(99)'/>", "<line x2='50' transform='scale(1 20)'/>",
                 "<rect width='90' height='2' stroke-width='2'/>",
                 "<circle r='99' transform='scale(.01)'" + fixed}) {
    CAPTURE(wide);
    CHECK(has_note(stroked(wide), "width"));
  }
  std::string chain;
  for (int k = 0; k < 50; ++k)
    chain += fmt::format("<line x1='{}' x2='{}'/>", k * 7 % 50, k * 7 % 50 + 1);
  for (const std::string& thin : Spellings{"<circle r='10'/>", "<rect width='60' height='5'/>",
                                           chain, "<circle r='99' transform='scale(.01)'/>",
                                           "<line x2='1' transform='scale(50 1)'/>",
                                           "<circle r='1' transform='scale(99)'" + fixed,
                                           "<circle r='1' fill='red' stroke-opacity='0'/>"}) {
    CAPTURE(thin);
    CHECK(stroked(thin).notes.empty());
  }
  CHECK(stroked("<circle r='1'" + fixed, "viewBox='0 0 9 9' width='900'").notes.empty());
  std::string dots;
  for (int k = 0; k < 99; ++k) dots += fmt::format("<circle cx='{}' r='1'/>\n", 5 * k);
  const Drawing many = stroked(dots);
  CHECK(many.notes.size() == 1);
  CHECK(has_note(many, "a.svg:2: a stroke of width 1 is wide beside its shape, which is 2 across"));
  CHECK(has_note(many, "(99 strokes are wide in all); the centre line is taken"));
}
