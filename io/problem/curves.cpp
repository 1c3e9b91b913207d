#include "io/problem/curves.hpp"

#include <fmt/format.h>

#include "core/geometry/shapes.hpp"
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
  const Field field = *curve.find("rectangle");
  const auto is_list = [](const TomlNode& node) { return node.kind == TomlNode::Kind::list; };
  const std::vector<TomlNode>& items = field.node().children;
  if (!is_list(field.node()) || items.size() != 4 || std::ranges::any_of(items, is_list)) {
    field.fail("give two opposite corners as four numbers, [x0, y0, x1, y1]");
  }
  const std::vector<double> v = field.numbers();
  return field.citing([&] { return rectangle_path({v[0], v[1]}, {v[2], v[3]}); });
}

Path read_polyline(const Field& curve) { return from_points(curve, "polyline", polyline_path); }

Path read_through(const Field& curve) {
  return from_points(curve, "through", simple_spline_through);
}

CurveEntry read_file(const Field& curve, const std::filesystem::path& folder) {
  const Field file = curve.require("file", "\"part.dxf\"");
  std::string name = file.text();
  if (std::ranges::any_of(name, [](char c) { return static_cast<unsigned char>(c) < ' '; })) {
    file.fail("a backslash made a control character; write / in a path, or use 'single quotes'");
  }
  std::error_code ignored;
  if (!std::filesystem::exists(folder / name, ignored)) std::ranges::replace(name, '\\', '/');
  std::vector<std::string> layers;
  if (const std::optional<Field> layer = curve.find("layer")) {
    if (layer->node().children.empty()) layers.push_back(layer->text());
    for (const Field& item : layer->children()) layers.push_back(item.text());
  }
  const std::filesystem::path path = folder / name;
  Drawing drawing = file.citing([&] { return read_drawing(path, layers); });
  return {std::move(drawing.outlines), path, std::move(drawing.notes), std::move(drawing.warnings)};
}

struct Form {
  std::vector<std::string_view> keys;
  Path (*read)(const Field&);  ///< null for a file
};

const Form& form_of(const Field& curve) {
  const std::string_view table = curve.path().starts_with("region") ? "region" : "curve";
  static const std::vector<Form> forms{{{"points", "knots", "degree", "weights"}, read_spline},
                                       {{"x", "y", "range"}, read_formulas},
                                       {{"circle"}, read_circle},
                                       {{"arc"}, read_arc},
                                       {{"rectangle"}, read_rectangle},
                                       {{"polygon"}, read_polygon},
                                       {{"polyline"}, read_polyline},
                                       {{"through"}, read_through},
                                       {{"file", "layer"}, nullptr}};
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
                    "file, x with y and range, or points with degree and knots",
                    table));
  }
  return *found;
}

}  // namespace

CurveEntry read_curve(const Field& curve, const std::filesystem::path& folder) {
  const Form& form = form_of(curve);
  CurveEntry entry;
  if (form.read != nullptr) {
    entry.outlines.push_back({form.read(curve), "", curve.place()});
  } else {
    entry = read_file(curve, folder);
  }
  if (const std::optional<Field> name = curve.find("name")) {
    for (Outline& outline : entry.outlines) outline.name = trim(name->text());
  }
  if (const std::optional<Field> solid = curve.find("solid")) {
    for (Outline& outline : entry.outlines) outline.solid = solid->boolean();
  }
  return entry;
}

}  // namespace qibem
