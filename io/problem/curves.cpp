#include "io/problem/curves.hpp"

#include <fmt/format.h>

#include "core/geometry/shapes.hpp"
#include "core/section/slabs.hpp"
#include "core/section/untangle.hpp"
#include "io/geometry/drawing.hpp"
#include "io/problem/formula.hpp"
#include "io/text/scan.hpp"

namespace qibem {
namespace {

Path read_spline(const Field& curve) {
  const Field knots = curve.require("knots", "[0, 0, 0, 1, 1, 1]");
  const std::optional<Field> weights = curve.find("weights");
  const Nurbs nurbs{static_cast<int>(curve.require("degree", "2").whole(1, max_piece_degree)),
                    knots.numbers(), curve.require("points", "[[-1, 0], [0, 2], [1, 0]]").points(),
                    weights ? weights->numbers() : std::vector<double>()};
  return curve.citing([&] { return nurbs_path(nurbs); });
}

Path read_formulas(const Field& curve) {
  const auto coordinate = [&](std::string_view key, std::string_view example) {
    const Field field = curve.require(key, example);
    const std::string text = field.text();
    return field.citing([&] { return parameter_formula(text, field.parameters()); });
  };
  const auto x = coordinate("x", "\"cos(s)\"");
  const auto y = coordinate("y", "\"sin(s)\"");
  const Field range = curve.require("range", "[0, \"2*pi\"]");
  const std::vector<double> ends = range.numbers();
  if (ends.size() != 2 || !(ends[0] < ends[1])) {
    range.fail("give the first and the last value of s, the smaller one first");
  }
  return curve.citing(
      [&] { return fitted_path([&](double s) { return Point(x(s), y(s)); }, ends[0], ends[1]); });
}

Path read_circle(const Field& curve) {
  const Field circle = *curve.find("circle");
  const Field radius = circle.require("radius", "1");
  const std::optional<Field> given_centre = circle.find("center");
  const Point centre = given_centre ? given_centre->point() : Point();
  const double size = radius.number();
  if (size <= 0) radius.fail("give a positive radius");
  return circle.citing([&] { return circle_path(centre, size); });
}

/// The path that make(points) gives for the points of one key.
template <class Make>
Path from_points(const Field& curve, std::string_view key, Make make) {
  const Field field = *curve.find(key);
  std::vector<Point> points = field.points();
  return field.citing([&] { return make(points); });
}

Path read_arc(const Field& curve) {
  return from_points(curve, "arc", [](const std::vector<Point>& p) {
    if (p.size() != 3) throw InputError("give three points: the start, one on the way, the end");
    return arc_through(p[0], p[1], p[2]);
  });
}

Path read_polygon(const Field& curve) {
  return from_points(curve, "polygon", [](std::vector<Point>& p) {
    p.push_back(p.front());
    Path path = polyline_path(p);
    if (path.size() < 3)
      throw InputError("give at least three distinct corners, or use `polyline`");
    return path;
  });
}

Path read_rectangle(const Field& curve) {
  const std::optional<Field> etch = curve.find("etch");
  const Field field = *curve.find("rectangle");
  const auto is_list = [](const TomlNode& node) { return node.kind == TomlNode::Kind::list; };
  const std::vector<TomlNode>& items = field.node().children;
  if (!is_list(field.node()) || items.size() != 4 || std::ranges::any_of(items, is_list)) {
    field.fail("give two opposite corners as four numbers, [x0, y0, x1, y1]");
  }
  const std::vector<double> v = field.numbers();
  Path path = field.citing([&] { return rectangle_path({v[0], v[1]}, {v[2], v[3]}); });
  if (!etch) return path;
  const double narrowing = etch->number();
  return etch->citing([&] { return rectangle_path({v[0], v[1]}, {v[2], v[3]}, narrowing); });
}

Path read_polyline(const Field& curve) { return from_points(curve, "polyline", polyline_path); }

Path read_through(const Field& curve) {
  return from_points(curve, "through", simple_spline_through);
}

template <Path (*read)(const Field&)>
CurveEntry one_path(const Field& curve, const std::filesystem::path&) {
  return {{{read(curve), "", curve.place()}}};
}

bool is_region(const Field& table) { return table.path().starts_with("region"); }

/// A formula may take a region's thickness to 0, to turn it off. Typed numbers that do are a slip.
CurveEntry read_block(const Field& curve, const std::filesystem::path& folder) {
  const std::vector<Field> items = curve.find("rectangle")->children();
  for (std::size_t k = 0; k < 2 && items.size() == 4 && is_region(curve); ++k) {
    const auto is_formula = [](const Field& item) {
      return item.node().kind == TomlNode::Kind::text;
    };
    if ((is_formula(items[k]) || is_formula(items[k + 2])) &&
        items[k].number() == items[k + 2].number())
      return {};
  }
  return one_path<read_rectangle>(curve, folder);
}

/// A number, or one of TOML's -inf and inf, which may be in quotes too.
double read_height(const Field& field) {
  if (std::isinf(field.node().number)) return field.node().number;
  const std::string word = lower_case(trim(field.node().text));
  return word == "-inf" ? -infinity : is_one_of(word, "inf +inf") ? infinity : field.number();
}

CurveEntry read_slab(const Field& curve, const std::filesystem::path&) {
  const Field field = *curve.find("slab");
  const std::vector<Field> ends = field.children();
  if (field.node().kind != TomlNode::Kind::list || ends.size() != 2)
    field.fail("give the lower and the upper height, such as [0, 0.1] or [-inf, 0]");
  const Slab slab{read_height(ends[0]), read_height(ends[1])};
  if (const std::string fault = slab_fault(slab, is_region(curve)); !fault.empty())
    field.fail(fault);
  if (const std::optional<Field> solid = curve.find("solid"); solid && !solid->boolean())
    solid->fail("a curve that is a slab is always solid; remove this key");
  return {
      {{.path = {}, .name = "", .place = curve.place(), .solid = !is_region(curve), .slab = slab}}};
}

/// One text, or a list of them.
std::vector<std::string> read_names(const Field& field) {
  std::vector<std::string> names;
  if (field.node().children.empty()) names.push_back(field.text());
  for (const Field& item : field.children()) names.push_back(item.text());
  return names;
}

CurveEntry read_coat(const Field& region, const std::filesystem::path&) {
  const Field table = *region.find("coat");
  const Field thickness = table.require("thickness", "0.015");
  Coat coat{read_names(table.require("on", "\"trace\"")), thickness.number()};
  if (coat.thickness < 0) thickness.fail("give a positive thickness, or 0 for none");
  for (std::string& name : coat.on) name = std::string(trim(name));
  return {.outlines = {}, .coat = std::move(coat)};
}

CurveEntry read_file(const Field& curve, const std::filesystem::path& folder) {
  const Field file = curve.require("file", "\"part.dxf\"");
  std::string name = file.text();
  if (std::ranges::any_of(name, [](char c) { return static_cast<unsigned char>(c) < ' '; })) {
    file.fail("a backslash made a control character; write / in a path, or use 'single quotes'");
  }
  std::error_code ignored;
  if (!std::filesystem::exists(folder / name, ignored)) std::ranges::replace(name, '\\', '/');
  const std::optional<Field> layer = curve.find("layer");
  const std::vector<std::string> layers = layer ? read_names(*layer) : std::vector<std::string>();
  const std::filesystem::path path = folder / name;
  Drawing drawing = file.citing([&] { return read_drawing(path, layers); });
  return {std::move(drawing.outlines), path, std::move(drawing.notes), std::move(drawing.warnings),
          drawing.unit};
}

struct Form {
  std::vector<std::string_view> keys;
  CurveEntry (*read)(const Field&, const std::filesystem::path& folder);
};

const Form& form_of(const Field& curve) {
  const std::string_view table = is_region(curve) ? "region" : "curve";
  static const std::vector<Form> forms{
      {{"points", "knots", "degree", "weights"}, one_path<read_spline>},
      {{"x", "y", "range"}, one_path<read_formulas>},
      {{"circle"}, one_path<read_circle>},
      {{"arc"}, one_path<read_arc>},
      {{"rectangle"}, read_block},
      {{"polygon"}, one_path<read_polygon>},
      {{"polyline"}, one_path<read_polyline>},
      {{"through"}, one_path<read_through>},
      {{"slab"}, read_slab},
      {{"coat"}, read_coat},
      {{"file", "layer"}, read_file}};
  const Form* found = nullptr;
  std::string_view found_key;
  for (const Form& form : forms) {
    const auto key =
        std::ranges::find_if(form.keys, [&](auto k) { return curve.node().find(k) != nullptr; });
    if (key == form.keys.end()) continue;
    if (found != nullptr) {
      curve.fail(
          fmt::format("`{}` and `{}` belong to different forms of curve; {}", found_key, *key,
                      found_key == "degree"
                          ? "the degree of the density goes in [mesh]"
                          : fmt::format("keep one, or start another {0} with [[{0}]]", table)));
    }
    found = &form;
    found_key = *key;
  }
  if (found == nullptr) {
    curve.fail(
        fmt::format("the {} has no shape; give circle, arc, rectangle, polygon, polyline, through, "
                    "slab, {}file, x with y and range, or points with degree and knots",
                    table, is_region(curve) ? "coat, " : ""));
  }
  return *found;
}

}  // namespace

CurveEntry read_curve(const Field& curve, const std::filesystem::path& folder) {
  if (const std::optional<Field> etch = curve.find("etch"); etch && !curve.find("rectangle"))
    etch->fail("only a rectangle can be etched; remove this key, or give the shape as `rectangle`");
  CurveEntry entry = form_of(curve).read(curve, folder);
  if (const std::optional<Field> name = curve.find("name")) {
    for (Outline& outline : entry.outlines) outline.name = trim(name->text());
  }
  if (const std::optional<Field> solid = curve.find("solid")) {
    for (Outline& outline : entry.outlines) outline.solid = solid->boolean();
  }
  return entry;
}

}  // namespace qibem
