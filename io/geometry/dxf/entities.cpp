#include "io/geometry/dxf/entities.hpp"

#include <fmt/format.h>

#include <array>

#include "core/base/errors.hpp"
#include "core/geometry/shapes.hpp"
#include "core/section/outline.hpp"
#include "io/geometry/pen.hpp"
#include "io/text/scan.hpp"

namespace qibem::dxf {
namespace {

constexpr std::string_view annotations =
    "TEXT MTEXT DIMENSION POINT ATTRIB ATTDEF LEADER MLEADER MULTILEADER TOLERANCE VIEWPORT XLINE "
    "RAY IMAGE WIPEOUT OLEFRAME OLE2FRAME ACAD_TABLE TABLE ARC_DIMENSION LARGE_RADIAL_DIMENSION "
    "RTEXT ARCALIGNEDTEXT SHAPE LIGHT SUN PDFUNDERLAY DWFUNDERLAY DGNUNDERLAY PDFREFERENCE "
    "GEOPOSITIONMARKER POSITIONMARKER SECTIONOBJECT";

// Bits of group 70.
constexpr int closed_bit = 1;
constexpr int polyline_spline_fit = 4;
constexpr int polyline_3d = 8;
constexpr int polyline_meshes = 16 | 64;
constexpr int vertex_of_frame = 16;

struct Vertex {
  Point point;
  double bulge = 0;  ///< tan(angle / 4) of the arc to the next vertex
};

Point point_at(Groups groups, int code) { return {groups.number(code), groups.number(code + 10)}; }

Vector required_vector(Groups groups, int code) {
  return {groups.number(code), groups.number(code + 10), groups.number(code + 20, 0)};
}

std::vector<Vector> vectors_at(Groups groups, int code) {
  std::vector<Vector> points;
  for (const Groups run : groups.runs(code)) points.push_back(required_vector(run, code));
  return points;
}

void check_count(Groups groups, int code, std::size_t count, std::string_view what) {
  const int declared = groups.integer(code);
  if (declared == 0 || static_cast<std::size_t>(declared) == count) return;
  throw InputError(
      fmt::format("it declares {} {} but holds {}; repair the drawing or export it again", declared,
                  what, count));
}

Path bulged_path(std::span<const Vertex> vertices, bool closed) {
  if (vertices.empty()) return {};
  Pen pen(vertices[0].point);
  for (std::size_t k = 1; k < vertices.size(); ++k) {
    pen.arc_to(vertices[k].point, 4 * std::atan(vertices[k - 1].bulge));
  }
  if (closed) {
    const double tolerance = default_join_tolerance * pen.size();
    const double bulge = vertices.back().bulge;
    if (pen.gap() > tolerance && bulge != 0) pen.arc_to(pen.start(), 4 * std::atan(bulge));
    pen.close(tolerance);
  }
  return pen.finish();
}

Path listed_polyline(Groups groups, int count_code, bool closed) {
  std::vector<Vertex> vertices;
  for (const Groups run : groups.runs(10))
    vertices.push_back({point_at(run, 10), run.number(42, 0)});
  check_count(groups, count_code, vertices.size(), "vertices");
  return bulged_path(vertices, closed);
}

/// Anticlockwise from one angle to the other, in radians. A turn within `slack` is a full one.
Path elliptic_arc(Point centre, Point a, Point b, double from, double to, double slack) {
  if (a == Point() || b == Point()) return {};
  double sweep = std::fmod(to - from, 2 * pi);
  if (sweep <= 0) sweep += 2 * pi;
  if (sweep < 1e-13 || std::abs(std::abs(to - from) - 2 * pi) < slack) sweep = 2 * pi;
  from = std::fmod(from, 2 * pi);
  return ellipse_path(centre, a, b, from, from + sweep);
}

Path circular_arc(Groups groups, double from_degrees, double to_degrees) {
  const double radius = groups.number(40);
  if (radius < 0) throw InputError(fmt::format("the radius is {}; give a positive one", radius));
  if (std::abs(to_degrees - from_degrees) < 1e-10) return {};
  return elliptic_arc(point_at(groups, 10), {radius, 0}, {0, radius}, from_degrees / 180 * pi,
                      to_degrees / 180 * pi, 1e-9);
}

/// Equally spaced knots. A closed curve has its first points appended.
Nurbs uniform_spline(Nurbs curve, bool closed) {
  const int p = curve.degree;

  if (p < 1 || p > max_piece_degree || curve.points.empty()) return curve;
  const bool weighted = curve.weights.size() == curve.points.size();
  for (int k = 0; closed && k < p; ++k) {
    curve.points.push_back(curve.points[k]);
    if (weighted) curve.weights.push_back(curve.weights[k]);
  }
  const Index n = std::ssize(curve.points);
  curve.knots.clear();
  for (Index k = -p; k <= n; ++k) {
    curve.knots.push_back(static_cast<double>(closed ? k : std::max<Index>(0, std::min(k, n - p))));
  }
  return curve;
}

/// Takes the short knot lists that some programs write, and knots that differ by rounding.
Path spline_path(Nurbs curve, bool closed) {
  std::vector<double>& t = curve.knots;
  const Index n = std::ssize(curve.points);
  if (n > 0 && std::ranges::count(curve.points, curve.points[0]) == n) return {};
  if (t.empty()) return nurbs_path(uniform_spline(curve, closed));
  const double span = t.back() - t.front();
  if (closed && std::ssize(t) == n + 1) {
    const auto uneven = [&](double a, double b) {
      return std::abs((b - a) * static_cast<double>(n) - span) > 1e-6 * span;
    };
    if (std::ranges::adjacent_find(t, uneven) == t.end())
      return nurbs_path(uniform_spline(curve, true));
  }
  if (std::ssize(t) == n + curve.degree - 1) {  // without the outer two, which have no effect
    t.insert(t.begin(), t.front());
    t.push_back(t.back());
  }
  for (std::size_t k = 1; k < t.size(); ++k) {
    if (std::abs(t[k] - t[k - 1]) < 1e-13 * span) t[k] = t[k - 1];
  }
  return nurbs_path(curve);
}

/// AutoCAD's curve through fit points: a cubic over chord lengths, with natural ends.
Path fit_spline(std::vector<Point> points, bool closed, Point start_tangent, Point end_tangent) {
  Box box;
  for (const Point p : points) box.add(p);
  if (box.diameter() == 0) return {};
  if (closed && length(points.back() - points[0]) < default_join_tolerance * box.diameter())
    points.pop_back();
  if (closed) points.push_back(points[0]);
  const bool periodic = closed && start_tangent == Point() && end_tangent == Point();
  return spline_through(points, {SplineEnds::Kind::natural, start_tangent, end_tangent, !periodic});
}

/// The fit is made in the block's own lengths, as it does not commute with an uneven scale.
std::optional<Path> placed_fit_spline(Groups groups, bool closed, const Frame& frame, View& view) {
  std::vector<Vector> points = vectors_at(groups, 11);
  if (points.empty()) throw InputError("it has neither control points nor fit points; delete it");
  check_count(groups, 74, points.size(), "fit points");
  // The plane of the block that the frame makes level.
  Frame plane = object_frame(Vector{frame.x.z, frame.y.z, frame.z.z});
  plane.origin = inner(points[0], plane.z) * plane.z;
  const auto in_plane = [&](Vector p) { return Point(inner(p, plane.x), inner(p, plane.y)); };
  std::vector<Point> flat;
  double size = 0;
  for (const Vector p : points) {
    flat.push_back(in_plane(p));
    size = std::max(size, norm(p - points[0]));
  }
  const Vector start = vector_at(groups, 12);
  const Vector end = vector_at(groups, 13);
  for (const Vector tangent : {start, end}) {  // which can tilt a curve whose points are level
    if (norm(tangent) > 0) points.push_back(points[0] + size / norm(tangent) * tangent);
  }
  if (!view.project(frame, points)) return std::nullopt;
  const Frame image = frame * plane;
  Path path = fit_spline(std::move(flat), closed, in_plane(start), in_plane(end));
  const double scale = std::sqrt(std::abs(cross(image.x.xy(), image.y.xy())));
  for (Piece& piece : path) {
    piece.s0 *= scale;
    piece.s1 *= scale;
  }
  return Affine{image.origin.xy(), image.x.xy(), image.y.xy()}(std::move(path));
}

std::optional<Path> spline(Groups groups, const Frame& frame, View& view) {
  const bool closed = (groups.integer(70) & (closed_bit | 2)) != 0;
  if (groups.find(10) == nullptr) return placed_fit_spline(groups, closed, frame, view);
  auto points = view.project(frame, vectors_at(groups, 10));
  if (!points) return std::nullopt;
  check_count(groups, 73, points->size(), "control points");
  Nurbs curve{groups.integer(71, 3), groups.numbers(40), std::move(*points), groups.numbers(41)};
  check_count(groups, 72, curve.knots.size(), "knots");
  return spline_path(std::move(curve), closed);
}

/// A spline-fit polyline holds both its control points and a flattened curve; the first are exact.
std::optional<Path> polyline(Records entity, const Frame& frame, View& view) {
  const Groups head = entity[0].groups;
  const int flags = head.integer(70);
  const int smoothing = (flags & polyline_spline_fit) != 0 ? head.integer(75) : 0;
  const int degree = smoothing == 5 ? 2 : 3;
  const auto is_control = [](const Record& r) {
    return (r.groups.integer(70) & vertex_of_frame) != 0;
  };
  const bool exact = (smoothing == 5 || smoothing == 6) &&
                     std::ranges::count_if(entity.subspan(1), is_control) > degree;
  const bool spatial = (flags & polyline_3d) != 0;
  std::vector<Vector> points;
  std::vector<Vertex> vertices;
  for (const Record& record : entity.subspan(1)) {
    if (record.type != "VERTEX" || is_control(record) != exact) continue;
    points.push_back(required_vector(record.groups, 10));
    vertices.push_back({points.back().xy(), spatial ? 0 : record.groups.number(42, 0)});
  }
  if (spatial) {
    const auto images = view.project(frame, points);
    if (!images) return std::nullopt;
    for (std::size_t k = 0; k < points.size(); ++k) vertices[k].point = (*images)[k];
  }
  Nurbs curve{degree, {}, {}, {}};
  for (const Vertex& vertex : vertices) curve.points.push_back(vertex.point);
  const bool closed = (flags & closed_bit) != 0;
  Path path = exact ? spline_path(curve, closed) : bulged_path(vertices, closed);
  if (spatial) return path;
  const double elevation = head.number(30, head.number(38, 0));
  return view.project(frame * object_frame(head) * Frame{{0, 0, elevation}}, std::move(path));
}

std::optional<Path> line(Groups groups, const Frame& frame, View& view) {
  const auto ends =
      view.project(frame, std::array{required_vector(groups, 10), required_vector(groups, 11)});
  if (!ends) return std::nullopt;
  return bulged_path(std::array{Vertex{(*ends)[0]}, Vertex{(*ends)[1]}}, false);
}

/// Unlike a circle's, an ellipse's centre and axis are in world coordinates.
std::optional<Path> ellipse(Groups groups, const Frame& frame, View& view) {
  const Vector major = required_vector(groups, 11);
  const Vector minor = groups.number(40) * outer(object_frame(groups).z, major);
  if (norm(minor) == 0 && norm(major) > 0) throw InputError("it has no width; draw a line instead");
  Path unit =
      elliptic_arc({}, {1, 0}, {0, 1}, groups.number(41, 0), groups.number(42, 2 * pi), 1e-4);
  return view.project(frame * Frame{required_vector(groups, 10), major, minor}, std::move(unit));
}

/// A clockwise arc stores the angles of its mirror image, and an ellipse stores true angles.
Path hatch_edge(Groups edge) {
  const int kind = edge.integer(72);
  if (kind == 1)
    return bulged_path(std::array{Vertex{point_at(edge, 10)}, Vertex{point_at(edge, 11)}}, false);
  if (kind == 4) {
    Nurbs curve{edge.integer(94), edge.numbers(40), {}, edge.numbers(42)};
    for (const Vector p : vectors_at(edge, 10)) curve.points.push_back(p.xy());
    return spline_path(std::move(curve), edge.integer(74) != 0);
  }
  const bool clockwise = edge.integer(73, 1) == 0;
  const double from = clockwise ? -edge.number(51) : edge.number(50);
  const double to = clockwise ? -edge.number(50) : edge.number(51);
  if (kind == 2) return circular_arc(edge, from, to);
  const Point major = point_at(edge, 11);
  const double ratio = edge.number(40);
  const auto parameter = [&](double degrees) {
    return std::atan2(direction_of(degrees).imag(), ratio * direction_of(degrees).real());
  };
  return elliptic_arc(point_at(edge, 10), major, major * Point(0, ratio), parameter(from),
                      parameter(to), 1e-9);
}

std::vector<Path> hatch_edges(Groups groups) {
  constexpr int is_polyline = 2;
  constexpr int is_text_box = 8;
  if (const Group* style = groups.find(75)) groups = groups.first(style - groups.data());
  std::vector<Path> paths;
  for (const Groups loop : groups.runs(92)) {
    if ((loop.integer(92) & is_text_box) != 0) continue;
    if ((loop.integer(92) & is_polyline) != 0) {
      paths.push_back(listed_polyline(loop, 93, true));
      continue;
    }
    for (const Groups edge : loop.runs(72)) paths.push_back(hatch_edge(edge));
  }
  return paths;
}

/// The paths of an entity that is drawn in its object coordinates.
std::vector<Path> planar_paths(const Record& record) {
  const Groups groups = record.groups;
  if (record.type == "CIRCLE") return {circular_arc(groups, 0, 360)};
  if (record.type == "ARC") return {circular_arc(groups, groups.number(50), groups.number(51))};
  if (record.type == "LWPOLYLINE")
    return {listed_polyline(groups, 90, (groups.integer(70) & closed_bit) != 0)};
  if (record.type == "HATCH") return hatch_edges(groups);
  std::vector<Vertex> corners;  // of a SOLID or a TRACE, which are stored in a zigzag
  for (const int code : {10, 11, 13, 12}) {
    if (code != 13 || groups.find(13) != nullptr) corners.push_back({point_at(groups, code)});
  }
  return {bulged_path(corners, true)};
}

}  // namespace

std::vector<Records> entities_in(Records records) {
  std::vector<Records> entities;
  for (const Record& record : records) {
    const bool follows =
        !entities.empty() && ((record.type == "VERTEX" && entities.back()[0].type == "POLYLINE") ||
                              (record.type == "ATTRIB" && entities.back()[0].type == "INSERT"));
    if (follows && entities.back().back().type != "SEQEND") {
      entities.back() = {entities.back().data(), &record + 1};
    } else if (record.type != "SEQEND") {
      entities.emplace_back(&record, 1);
    }
  }
  return entities;
}

Role role_of(Records entity) {
  const std::string& type = entity[0].type;
  if (type == "POLYLINE" && (entity[0].groups.integer(70) & polyline_meshes) != 0)
    return Role::unreadable;
  if (is_one_of(type, "LINE ARC CIRCLE LWPOLYLINE POLYLINE SPLINE ELLIPSE 3DLINE"))
    return Role::curve;
  if (is_one_of(type, "HATCH SOLID TRACE")) return Role::fill;
  if (type == "INSERT") return Role::insert;
  return is_one_of(type, annotations) ? Role::annotation : Role::unreadable;
}

Vector vector_at(Groups groups, int code) {
  return {groups.number(code, 0), groups.number(code + 10, 0), groups.number(code + 20, 0)};
}

Frame object_frame(Groups groups) {
  return object_frame(Vector{groups.number(210, 0), groups.number(220, 0), groups.number(230, 1)});
}

std::optional<std::vector<Path>> paths_of(Records entity, const Frame& frame, View& view) {
  const auto& [type, groups, position] = entity[0];
  if (is_one_of(type, "LINE 3DLINE ELLIPSE SPLINE POLYLINE")) {
    std::optional<Path> path = type == "POLYLINE"  ? polyline(entity, frame, view)
                               : type == "SPLINE"  ? spline(groups, frame, view)
                               : type == "ELLIPSE" ? ellipse(groups, frame, view)
                                                   : line(groups, frame, view);
    if (!path) return std::nullopt;
    return std::vector<Path>{std::move(*path)};
  }
  const Frame plane =
      frame * object_frame(groups) * Frame{{0, 0, groups.number(38, groups.number(30, 0))}};
  std::vector<Path> paths = planar_paths(entity[0]);
  for (Path& path : paths) {
    std::optional<Path> image = view.project(plane, std::move(path));
    if (!image) return std::nullopt;
    path = std::move(*image);
  }
  return paths;
}

std::string_view caveat_of(Records entity) {
  const auto& [type, groups, position] = entity[0];
  constexpr int other_spacings = 64 | 128;
  if (type == "SPLINE" && groups.find(10) == nullptr) {
    return (groups.integer(70) & other_spacings) != 0 || groups.integer(71, 3) != 3
               ? "a SPLINE with fit points only is read as the cubic over chord lengths, though it "
                 "asks for another kind; export it with control points to keep its shape"
               : "";
  }
  if (!type.ends_with("POLYLINE")) return {};
  for (const Record& record : entity) {
    for (const Group& group : record.groups) {
      if ((group.code == 40 || group.code == 41 || group.code == 43) && group.number() > 0) {
        return "polylines with a width are read as their centre lines";
      }
    }
  }
  return {};
}

}  // namespace qibem::dxf
