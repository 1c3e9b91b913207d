#include "core/geometry/proximity.hpp"

#include <array>

#include "core/geometry/box_tree.hpp"

namespace qibem {
namespace {

constexpr int max_depth = 200;  // weights of 1e50 need this many halvings

bool beyond_a_side(const TiltedBox& a, const TiltedBox& b, double gap) {
  TiltedBox seen{a.origin, a.axis, {}};
  seen.add(b);
  const Point above = seen.box.low - a.box.high;
  const Point below = a.box.low - seen.box.high;
  return std::max({above.real(), above.imag(), below.real(), below.imag()}) > gap;
}

Point nearest_on_chord(const Piece& piece, Point p) {
  const Point start = piece.points.front();
  const Point chord = piece.points.back() - start;
  const double along = dot(p - start, chord);
  if (along <= 0) return start;
  return along >= dot(chord, chord) ? piece.points.back()
                                    : start + along / dot(chord, chord) * chord;
}

double distance_below(const Piece& piece, Point p, double best, double slack, int depth) {
  const double to_chord = length(p - nearest_on_chord(piece, p));
  if (piece.degree() == 1) return std::min(best, to_chord);
  const TiltedBox hull = chord_box(piece);
  const double least = distance(hull.box, hull.local(p));
  // The piece passes within the hull's width of every point of its chord.
  const double width = hull.extent().imag();
  best = std::min(
      {best, to_chord + width, length(p - piece.points.front()), length(p - piece.points.back())});
  if (best <= least * (1 + slack)) return best;
  if (depth == max_depth || best < 1e-15 * length(p) || length(hull.extent()) < 1e-15 * length(p)) {
    return best;
  }
  auto [first, second] = split(piece, 0.5);
  if (length(p - second.points.back()) < length(p - first.points.front())) std::swap(first, second);
  best = distance_below(first, p, best, slack, depth + 1);
  return distance_below(second, p, best, slack, depth + 1);
}

/// The function y + k (x^2 + y^2 - h^2) in a frame at the middle of a chord of length 2 h. It
/// vanishes on a circle through the chord's ends.
struct CircleEquation {
  TiltedBox frame;
  double h = 0;
  double k = 0;

  /// Bounds of its values on a piece: the extreme coefficients of the composition, which is a
  /// rational Bezier function of twice the degree.
  [[nodiscard]] std::pair<double, double> range(const Piece& piece) const {
    const int n = piece.degree();
    std::array<Point, max_piece_degree + 1> p;
    std::array<double, max_piece_degree + 1> w{};
    double binomial = 1;
    for (int i = 0; i <= n; ++i) {
      p[i] = frame.local(piece.points[i]);
      w[i] = binomial * (piece.weights.empty() ? 1 : piece.weights[i]);
      binomial *= (n - i) / (i + 1.0);
    }
    std::pair bounds{infinity, -infinity};
    for (int m = 0; m <= 2 * n; ++m) {
      double sum = 0;
      double total = 0;
      for (int i = std::max(0, m - n); i <= std::min(m, n); ++i) {
        sum += w[i] * w[m - i] * (p[i].imag() + k * (dot(p[i], p[m - i]) - h * h));
        total += w[i] * w[m - i];
      }
      bounds = {std::min(bounds.first, sum / total), std::max(bounds.second, sum / total)};
    }
    return bounds;
  }
};

/// Whether b stays clear of a thin ring around a. The ring's width falls with the cube of a's
/// length, and is zero on a circular arc, so long narrow gaps need few subdivisions.
bool outside_ring(const Piece& a, const TiltedBox& hull, const Piece& b, double gap) {
  const Point chord = a.points.back() - a.points.front();
  CircleEquation circle{{hull.origin + 0.5 * chord, hull.axis, {}}, 0.5 * length(chord)};
  const Point middle = circle.frame.local(point_at(a, 0.5));
  const double power = circle.h * circle.h - dot(middle, middle);
  if (!(power > 0.1 * circle.h * circle.h)) return false;
  circle.k = middle.imag() / power;
  double slope = 0;
  for (const Point p : a.points) {
    slope = std::max(slope, length(Point(0, 1) + 2 * circle.k * circle.frame.local(p)));
  }
  const auto [a_low, a_high] = circle.range(a);
  const auto [b_low, b_high] = circle.range(b);
  return std::max(b_low - a_high, a_low - b_high) > gap * (slope + 2 * std::abs(circle.k) * gap);
}

std::optional<Contact> chord_contact(const Piece& a, const Piece& b, double gap) {
  const Point da = a.points.back() - a.points.front();
  const Point db = b.points.back() - b.points.front();
  const bool tangential = std::abs(cross(da, db)) <= 1e-4 * length(da) * length(db);
  for (const auto& [from, to] : {std::pair{&a, &b}, std::pair{&b, &a}}) {
    for (const Point end : {from->points.front(), from->points.back()}) {
      if (length(end - nearest_on_chord(*to, end)) <= gap) return Contact{end, tangential};
    }
  }
  const double before = cross(db, a.points.front() - b.points.front());
  const double after = cross(db, a.points.back() - b.points.front());
  if ((before < 0) == (after < 0)) return std::nullopt;
  const Point meeting = a.points.front() + before / (before - after) * da;
  if (length(meeting - nearest_on_chord(b, meeting)) > gap) return std::nullopt;
  return Contact{meeting, tangential};
}

std::optional<Contact> contact_below(const Piece& a, const TiltedBox& a_hull, const Piece& b,
                                     double gap, int depth) {
  const TiltedBox b_hull = chord_box(b);
  if (apart(a_hull, b_hull, gap)) return std::nullopt;
  const bool a_flat = a_hull.extent().imag() < gap / 20;
  const bool b_flat = b_hull.extent().imag() < gap / 20;
  if ((a_flat && b_flat) || depth == 2 * max_depth) return chord_contact(a, b, gap);
  if (!a_flat && !b_flat && outside_ring(a, a_hull, b, gap)) return std::nullopt;
  const bool keep_a = a_flat || (!b_flat && a_hull.extent().real() < b_hull.extent().real());
  const Piece& kept = keep_a ? a : b;
  const TiltedBox& kept_hull = keep_a ? a_hull : b_hull;
  const auto [first, second] = split(keep_a ? b : a, 0.5);
  const std::optional<Contact> contact = contact_below(kept, kept_hull, first, gap, depth + 1);
  return contact ? contact : contact_below(kept, kept_hull, second, gap, depth + 1);
}

}  // namespace

void TiltedBox::add(const TiltedBox& other) {
  const Point turn = other.axis * std::conj(axis);
  const Point centre = local(other.origin) + turn * other.box.centre();
  const Point half = 0.5 * other.extent();
  const double c = std::abs(turn.real());
  const double s = std::abs(turn.imag());
  const Point reach(c * half.real() + s * half.imag(), s * half.real() + c * half.imag());
  box.add(centre - reach);
  box.add(centre + reach);
}

TiltedBox chord_box(const Piece& piece) {
  const Point chord = piece.points.back() - piece.points.front();
  TiltedBox hull{piece.points.front(), length(chord) > 0 ? chord / length(chord) : 1, {}};
  for (const Point p : piece.points) hull.add(p);
  return hull;
}

bool apart(const TiltedBox& a, const TiltedBox& b, double gap) {
  return beyond_a_side(a, b, gap) || beyond_a_side(b, a, gap);
}

double distance(const Piece& piece, Point p, double limit, double slack) {
  return distance_below(piece, p, limit, slack, 0);
}

std::optional<Contact> find_contact(const Piece& a, const Piece& b, double gap) {
  return contact_below(a, chord_box(a), b, gap, 0);
}

}  // namespace qibem
