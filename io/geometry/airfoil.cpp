#include "io/geometry/airfoil.hpp"

#include "core/base/index.hpp"

namespace qibem {
namespace {

double x_of(Point p) { return p.real(); }

/// Without up to `most` points at each end that lie on a blunt trailing edge, which some files add
/// to close it.
std::vector<Point> without_base(std::vector<Point> points, std::size_t most) {
  for (int end = 0; end < 2; ++end) {
    const auto step = [&](std::size_t k) { return points.rbegin()[k + 1] - points.rbegin()[k]; };
    const auto upright = [](Point v) { return std::abs(x_of(v)) < 0.01 * length(v); };
    for (std::size_t k = 0; k < most && k + 6 < points.size() && upright(step(k)); ++k) {
      if (angle_between(step(k), step(k + 1)) <= 45 * one_degree) continue;
      points.resize(points.size() - k - 1);
      break;
    }
    std::ranges::reverse(points);
  }
  return points;
}

/// A list that runs from the largest x round a nose and back.
std::optional<Airfoil> round_the_nose(const std::vector<Point>& p) {
  const Box box = box_of(p);
  const double chord = x_of(box.high - box.low);
  const std::size_t n = p.size();
  const std::size_t nose = std::ranges::min_element(p, {}, x_of) - p.begin();
  if (n < 5 || nose < 2 || nose + 3 > n) return {};
  if (x_of(box.high) - std::max(x_of(p[0]), x_of(p[n - 1])) > 0.01 * chord) return {};
  const double nose_angle = angle_between(p[nose - 1] - p[nose], p[nose + 1] - p[nose]);
  return Airfoil{p, nose, nose_angle, chord};
}

double base_of(const Airfoil& foil) { return length(foil.points.front() - foil.points.back()); }

double tail_angle(const Airfoil& foil) {
  const std::vector<Point>& p = foil.points;
  return angle_between(p[1] - p[0], p.rbegin()[1] - p.back());
}

/// Whether the tail is sharper than the nose, as on an ellipse it is not.
bool has_tail(const Airfoil& foil) {
  return tail_angle(foil) <= std::max(40 * one_degree, 0.7 * foil.nose_angle);
}

bool is_slender(const Airfoil& foil) {
  const Box box = box_of(foil.points);
  const bool unit_chord = std::abs(foil.chord - 1) < 0.01 && std::abs(x_of(box.low)) < 0.01;
  return has_tail(foil) && (box.high - box.low).imag() <= 0.7 * foil.chord &&
         base_of(foil) <= (unit_chord ? 0.25 : 0.1) * foil.chord;
}

/// The distance in y between the surfaces at 100 even steps from the nose to the nearer end. It is
/// empty if a surface turns back.
std::vector<double> thickness_along(const Airfoil& foil) {
  const std::vector<Point>& p = foil.points;
  const double front = x_of(p[foil.nose]);
  const double back = std::min(x_of(p.front()), x_of(p.back()));
  std::vector<double> thickness(100);
  for (const Index side : {-1, 1}) {
    auto k = static_cast<Index>(foil.nose);
    for (int station = 0; station < 100; ++station) {
      const double x = std::min(back, front + (back - front) * (station + 1) / 100);
      for (; x_of(p[k + side]) < x; k += side) {
        if (x_of(p[k] - p[k + side]) > 0.01 * foil.chord) return {};
      }
      const Point step = p[k + side] - p[k];
      const double y = p[k].imag() + (x - x_of(p[k])) / x_of(step) * step.imag();
      thickness[station] = side < 0 ? y : std::abs(y - thickness[station]);
    }
  }
  return thickness;
}

/// Whether all points are within `tolerance` of the conic through both ends, the nose and a point
/// a third of the way along each surface. With L_ab = 0 the line through a and b, the conics
/// through a, b, c and d are the combinations of L_ab L_cd and L_ac L_bd.
bool lies_on_conic(const Airfoil& foil, double tolerance) {
  std::vector<Point> p = foil.points;
  for (Point& z : p) z = (z - foil.points[foil.nose]) / foil.chord;
  const auto nose = p.begin() + static_cast<Index>(foil.nose);
  const auto off_third = [](Point z) { return std::abs(x_of(z) - 1.0 / 3); };
  const Point a = p.front();
  const Point b = *std::ranges::min_element(p.begin() + 1, nose, {}, off_third);
  const Point c = *std::ranges::min_element(nose + 1, p.end() - 1, {}, off_third);
  const Point d = p.back();
  const auto first = [&](Point z) { return cross(b - a, z - a) * cross(d - c, z - c); };
  const auto second = [&](Point z) { return cross(c - a, z - a) * cross(d - b, z - b); };
  const auto conic = [&](Point z) { return first(z) * second(0) - second(z) * first(0); };
  return std::ranges::all_of(p, [&](Point z) {
    const auto slope = [&](Point h) { return (conic(z + h) - conic(z - h)) / 2; };
    return std::abs(conic(z)) <= tolerance / foil.chord * length({slope(1), slope({0, 1})});
  });
}

/// Whether a list is a thick or flatback section, and not a plain curve that opens to the right.
bool is_thick_section(const Airfoil& foil, bool two_surfaces) {
  const std::vector<Point>& p = foil.points;
  const std::size_t n = p.size();
  if (n < 9 || !(std::abs(x_of(p.front() - p.back())) < 0.2 * foil.chord)) return false;
  const std::vector<double> thickness = thickness_along(foil);
  if (thickness.empty()) return false;
  const double most = std::ranges::max(thickness);
  if (most > foil.chord) return false;
  // A polygon has corners along its sides.
  const auto turn = [&](std::size_t k) { return angle_between(p[k] - p[k - 1], p[k + 1] - p[k]); };
  for (std::size_t k = 1; k + 1 < n; ++k) {
    if (x_of(p[k] - p[foil.nose]) > 0.2 * foil.chord && turn(k) > 40 * one_degree) return false;
  }
  if (base_of(foil) < 0.01 * foil.chord) {
    return has_tail(foil) && pi - tail_angle(foil) > 3 * std::max(turn(1), turn(n - 2)) &&
           turn(foil.nose) < 8 * std::max(turn(foil.nose - 1), turn(foil.nose + 1));
  }
  // A base with round shoulders: unlike a C, the section is thicker in front, and unlike a loop
  // that lacks its last point, it has a gap of several steps.
  const double step = std::max(length(p[1] - p[0]), length(p[n - 1] - p[n - 2]));
  const bool shoulders = thickness[74] < 0.97 * thickness[24] && base_of(foil) > 2 * step;
  if (!has_tail(foil) && !shoulders) return false;
  // The arms of a U part to the end, or are parallel for a long way.
  const auto widest = std::ranges::count_if(thickness, [&](double t) { return t > 0.995 * most; });
  if (!two_surfaces && (thickness.back() > 0.99 * most || widest > 30)) return false;
  return !lies_on_conic(foil, 0.005 * most);
}

}  // namespace

Box box_of(std::span<const Point> points) {
  Box box;
  for (const Point p : points) box.add(p);
  return box;
}

std::vector<Point> joined_surfaces(const std::vector<Point>& points) {
  const Box box = box_of(points);
  const double chord = x_of(box.high - box.low);
  const auto jumps = [&](Point a, Point b) { return x_of(a - b) > 0.9 * chord; };
  const auto tail = std::adjacent_find(points.begin(), points.end(), jumps);
  if (tail == points.end() || tail - points.begin() < 2 || points.end() - tail < 4 ||
      length(tail[1] - points[0]) > 0.05 * chord) {
    return {};
  }
  std::vector<Point> joined(std::make_reverse_iterator(tail + 1), points.rend());
  joined.insert(joined.end(), tail + (tail[1] == points[0] ? 2 : 1), points.end());
  return joined;
}

std::optional<Airfoil> as_airfoil(const std::vector<Point>& points, bool two_surfaces) {
  // A closed list with several points on its base is a plain curve with two corners.
  if (!points.empty() && points.front() != points.back()) {
    std::optional<Airfoil> foil = round_the_nose(without_base(points, points.size()));
    if (foil && !is_slender(*foil) && is_thick_section(*foil, two_surfaces)) return foil;
  }
  std::optional<Airfoil> foil = round_the_nose(without_base(points, 1));
  return foil && (is_slender(*foil) || is_thick_section(*foil, two_surfaces)) ? foil : std::nullopt;
}

std::size_t drop_shared_tail(Airfoil& airfoil) {
  std::vector<Point>& p = airfoil.points;
  if (p.front() != p.back()) return 0;
  const std::size_t last = p.size() - 1;
  std::size_t shared = 0;
  for (std::size_t k = 1; k + 1 < std::min(airfoil.nose, last - airfoil.nose); ++k) {
    if (p[k] == p[last - k] && length(p[k] - p[0]) < 0.0501 * airfoil.chord) shared = k;
  }
  p.erase(p.end() - 1 - static_cast<Index>(shared), p.end() - 1);
  p.erase(p.begin() + 1, p.begin() + 1 + static_cast<Index>(shared));
  airfoil.nose -= shared;
  return shared;
}

}  // namespace qibem
