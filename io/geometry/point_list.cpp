// Curves through lists of points, and airfoils in the Selig and Lednicer layouts.

#include <fmt/format.h>

#include <optional>

#include "core/geometry/shapes.hpp"
#include "io/geometry/formats.hpp"
#include "io/geometry/pen.hpp"
#include "io/text/point_table.hpp"

namespace qibem {
namespace {

using Points = std::vector<Point>;
using Rows = std::span<const PointRow>;

constexpr double degree = pi / 180;
constexpr SplineEnds open_ends{SplineEnds::Kind::not_a_knot, {}, {}, true};

double angle_between(Point a, Point b) { return std::abs(std::atan2(cross(a, b), dot(a, b))); }
double x_of(Point p) { return p.real(); }

Box box_of(const Points& points) {
  Box box;
  for (const Point p : points) box.add(p);
  return box;
}

/// Without repeated neighbours.
Points points_of(Rows rows) {
  Points points;
  for (const PointRow& row : rows) {
    if (points.empty() || row.point != points.back()) points.push_back(row.point);
  }
  return points;
}

/// Splines from each corner to the next; the corners are sorted indices of inner points.
Pen spline_with_corners(std::span<const Point> points, std::vector<std::size_t> corners) {
  corners.push_back(points.size() - 1);
  Pen pen(points.front());
  std::size_t first = 0;
  for (const std::size_t last : corners) {
    pen.draw(spline_through(points.subspan(first, last + 1 - first), open_ends));
    first = last;
  }
  return pen;
}

/// Whether a row holds the two counts of Lednicer's layout, and not a point.
bool starts_with_counts(Rows rows) {
  const Point counts = rows[0].point;
  const auto is_count = [](double n) { return n >= 3 && n == std::floor(n); };
  if (rows.size() < 7 || !is_count(counts.real()) || !is_count(counts.imag())) return false;
  // The counts are often wrong, but as a point they lie far off the section.
  const Box box = box_of(points_of(rows.subspan(1)));
  return counts.real() + counts.imag() == static_cast<double>(rows.size() - 1) ||
         counts.imag() > box.high.imag() + box.diameter();
}

/// Two surfaces that each run from the nose to the tail, as one run from tail to tail; else empty.
Points joined_surfaces(const Points& points) {
  const Box box = box_of(points);
  const double chord = x_of(box.high - box.low);
  const auto jumps = [&](Point a, Point b) { return x_of(a - b) > 0.9 * chord; };
  const auto tail = std::adjacent_find(points.begin(), points.end(), jumps);
  if (tail == points.end() || tail - points.begin() < 2 || points.end() - tail < 4 ||
      length(tail[1] - points[0]) > 0.05 * chord) {
    return {};
  }
  Points joined(std::make_reverse_iterator(tail + 1), points.rend());
  joined.insert(joined.end(), tail + (tail[1] == points[0] ? 2 : 1), points.end());
  return joined;
}

/// Without points in the middle of a blunt trailing edge, which some files add to close it.
Points without_base(Points points) {
  const auto on_base = [](Point a, Point b, Point c) {
    return std::abs(x_of(b - a)) < 0.01 * length(b - a) &&
           angle_between(b - a, c - b) > 45 * degree;
  };
  for (int end = 0; end < 2; ++end) {
    const std::size_t n = points.size();
    if (n > 6 && on_base(points[n - 1], points[n - 2], points[n - 3])) points.pop_back();
    std::ranges::reverse(points);
  }
  return points;
}

struct Section {
  std::size_t nose = 0;
  double nose_angle = 0;  ///< between the chords that meet there
  double chord = 0;
};

/// An airfoil is slender, runs from its tail at the largest x round the nose and back, and is
/// sharper at the tail than at the nose; so an ellipse is none.
std::optional<Section> airfoil_section(const Points& p) {
  const Box box = box_of(p);
  const double chord = x_of(box.high - box.low);
  const std::size_t n = p.size();
  const std::size_t nose = std::ranges::min_element(p, {}, x_of) - p.begin();
  if (n < 5 || nose < 2 || nose + 3 > n || (box.high - box.low).imag() > 0.7 * chord) return {};
  const bool unit_chord = std::abs(chord - 1) < 0.01 && std::abs(x_of(box.low)) < 0.01;
  if (length(p[0] - p[n - 1]) > (unit_chord ? 0.25 : 0.1) * chord) return {};
  if (x_of(box.high) - std::max(x_of(p[0]), x_of(p[n - 1])) > 0.01 * chord) return {};
  const double tail_angle = angle_between(p[1] - p[0], p[n - 2] - p[n - 1]);
  const double nose_angle = angle_between(p[nose - 1] - p[nose], p[nose + 1] - p[nose]);
  if (tail_angle > std::max(40 * degree, 0.7 * nose_angle)) return {};
  return Section{nose, nose_angle, chord};
}

Path airfoil_path(const Points& points, const Section& section, const std::string& place,
                  Collector& out) {
  std::vector<std::size_t> corners;
  if (section.nose_angle < 40 * degree) {
    corners.push_back(section.nose);
    out.note(place + ": the sharp leading edge is kept as a corner");
  }
  Pen pen = spline_with_corners(points, corners);
  const double tolerance = default_join_tolerance * section.chord;
  out.note(pen.gap() <= tolerance
               ? place + ": the sharp trailing edge is kept as a corner"
               : fmt::format(
                     "{}: the blunt trailing edge is closed with a straight line of length {:.4g}",
                     place, pen.gap()));
  pen.close(tolerance);
  return pen.finish();
}

/// Points where the list turns by over 30 degrees, and eight times as much as at both neighbours.
std::vector<std::size_t> corners_of(const Points& p, bool closed) {
  const std::size_t n = p.size() - 1;
  const auto turn = [&](std::size_t k) {
    return angle_between(p[k % n] - p[(k + n - 1) % n], p[k % n + 1] - p[k % n]);
  };
  std::vector<std::size_t> corners;
  for (std::size_t k = closed ? 0 : 2; k + (closed ? 0 : 1) < n; ++k) {
    if (turn(k) > std::max({30 * degree, 8 * turn(k + n - 1), 8 * turn(k + 1)}))
      corners.push_back(k);
  }
  return corners;
}

Path plain_path(Points points, const std::string& place, Collector& out) {
  const std::size_t n = points.size();
  const double gap = length(points.back() - points.front());
  const bool closed = n > 3 && gap <= default_join_tolerance * box_of(points).diameter();
  if (closed) points.back() = points.front();
  std::vector<std::size_t> corners = corners_of(points, closed);
  out.note(fmt::format("{}: {} cubic spline runs through the {} points, with {} corners", place,
                       closed ? "a closed" : "an open", n - closed, corners.size()));
  if (!closed && n > 3 && gap < 2 * length(points[n - 1] - points[n - 2])) {
    out.note(place + ": to close the curve, repeat its first point at the end");
  }
  if (corners.empty()) return spline_through(points);
  if (closed) {  // start at a corner
    const std::size_t first = corners.front();
    std::rotate(points.begin(), points.begin() + static_cast<Index>(first), points.end() - 1);
    points.back() = points.front();
    corners.erase(corners.begin());
    for (std::size_t& corner : corners) corner -= first;
  }
  return spline_with_corners(points, corners).finish();
}

/// Adds one curve and returns the name of its layout.
std::string add_curve(Rows rows, Collector& out) {
  const std::string place = fmt::format("{}:{}", out.file(), rows[0].line);
  const Points joined =
      joined_surfaces(points_of(starts_with_counts(rows) ? rows.subspan(1) : rows));
  const Points points = points_of(rows);
  for (const Points* candidate : {&joined, &points}) {
    const Points surface = without_base(*candidate);
    if (const auto section = airfoil_section(surface)) {
      out.add(at_place(place, [&] { return airfoil_path(surface, *section, place, out); }), "",
              place);
      return candidate == &joined ? "airfoil (Lednicer)" : "airfoil (Selig)";
    }
  }
  if (!joined.empty() && starts_with_counts(rows)) {
    out.add(at_place(place, [&] { return plain_path(joined, place, out); }), "", place);
    return "airfoil (Lednicer)";
  }
  out.add(at_place(place, [&] { return plain_path(points, place, out); }), "", place);
  return "point list";
}

}  // namespace

void read_point_list(std::string_view text, Collector& out) {
  const PointTable table = parse_point_table(text, out.file());
  Rows rows = table.rows;
  if (std::ssize(rows) > max_drawing_pieces) {
    throw InputError(fmt::format("{}: the list is over the limit of {} points; thin it out",
                                 out.file(), max_drawing_pieces));
  }
  // MSES puts the four bounds of its grid first, and "999 999" between the elements.
  if (!table.named_columns && rows.size() > 2 && rows[0].cells >= 4 && rows[1].cells == 2 &&
      rows.back().cells == 2) {
    out.note(fmt::format("{}:{}: the row is taken as the bounds of a grid, not as a point",
                         out.file(), rows[0].line));
    rows = rows.subspan(1);
  }
  Box box;
  for (std::size_t k = 0; !rows.empty(); ++k) {
    const bool at_end = k == rows.size();
    const bool divider =
        !at_end && k > 4 && rows[k].point == Point(999, 999) && box.diameter() < 200;
    // An empty row starts a new curve only after a closed one.
    const bool after_loop =
        !at_end && k > 3 && rows[k].after_gap &&
        length(rows[k - 1].point - rows[0].point) <= default_join_tolerance * box.diameter();
    if (at_end || divider || after_loop) {
      out.describe(add_curve(rows.first(k), out));
      rows = rows.subspan(k + divider);
      box = {};
      k = 0;
    }
    if (!rows.empty()) box.add(rows[k].point);
  }
}

}  // namespace qibem
