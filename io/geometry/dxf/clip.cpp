#include "io/geometry/dxf/clip.hpp"

#include "core/section/outline.hpp"

namespace qibem::dxf {
namespace {

enum class Lies { inside, outside, along };

/// The part of a piece over [from, to].
struct Stretch {
  const Piece* piece = nullptr;
  double from = 0;
  double to = 1;
  Lies lies = Lies::along;
};

/// Appends the places in [from, to] where a polynomial in Bernstein form changes its sign.
void add_sign_changes(std::vector<double> c, double from, double to, std::vector<double>& roots) {
  const auto negatives = std::ranges::count_if(c, [](double value) { return value < 0; });
  if (negatives == 0 || negatives == std::ssize(c)) return;
  const double middle = (from + to) / 2;
  if (to - from < 1e-15) return roots.push_back(middle);
  std::vector<double> left;
  for (std::size_t n = c.size(); n > 0; --n) {
    left.push_back(c[0]);
    for (std::size_t k = 0; k + 1 < n; ++k) c[k] = (c[k] + c[k + 1]) / 2;
  }
  add_sign_changes(std::move(left), from, middle, roots);
  add_sign_changes(std::move(c), middle, to, roots);
}

struct ClipWindow {
  std::span<const Point> corners;
  double tolerance = 0;
  const std::function<void(double)>& spend;

  [[nodiscard]] Lies locate(Point p) const {
    spend(static_cast<double>(corners.size()) / 64);
    bool inside = false;
    Point a = corners.back() - p;
    for (const Point corner : corners) {
      const Point b = corner - p;
      const double t = a == b ? 0 : std::clamp(dot(a, a - b) / dot(a - b, a - b), 0.0, 1.0);
      if (length(a + t * (b - a)) <= tolerance) return Lies::along;
      if ((a.imag() > 0) != (b.imag() > 0) && (cross(a, b) > 0) == (b.imag() > 0)) inside = !inside;
      a = b;
    }
    return inside ? Lies::inside : Lies::outside;
  }

  /// In order, where the piece crosses the line of a side that is near it.
  [[nodiscard]] std::vector<double> crossings(const Piece& piece) const {
    const Box box = control_box(piece);
    const Point reach = (box.high - box.low) / 2.0 + Point(tolerance, tolerance);
    std::vector<double> roots;
    for (std::size_t side = 0; side < corners.size(); ++side) {
      const Point a = corners[side];
      const Point step = corners[(side + 1) % corners.size()] - a;
      const Point offset = a + step / 2.0 - box.centre();
      if (std::abs(offset.real()) > reach.real() + std::abs(step.real()) / 2 ||
          std::abs(offset.imag()) > reach.imag() + std::abs(step.imag()) / 2) {
        continue;
      }
      std::vector<double> heights;
      for (const Point p : piece.points) heights.push_back(cross(step, p - a));
      for (std::size_t k = 0; k < piece.weights.size(); ++k) heights[k] *= piece.weights[k];
      const std::size_t before = roots.size();
      add_sign_changes(std::move(heights), 0, 1, roots);
      spend(0.25 + static_cast<double>((roots.size() - before) * piece.points.size()));
    }
    std::ranges::sort(roots);
    return roots;
  }

  void divide(const Piece& piece, std::vector<Stretch>& stretches) const {
    const double least = tolerance / control_box(piece).diameter();
    std::vector<double> cuts{0};
    for (const double u : crossings(piece)) {
      if (u - cuts.back() > least && 1 - u > least) cuts.push_back(u);
    }
    cuts.push_back(1);
    for (std::size_t k = 1; k < cuts.size(); ++k) {
      Stretch stretch{&piece, cuts[k - 1], cuts[k]};
      for (const double t : {0.5, 0.2, 0.9}) {  // one point may be where it touches
        if (stretch.lies != Lies::along) break;
        stretch.lies = locate(point_at(piece, std::lerp(stretch.from, stretch.to, t)));
      }
      stretches.push_back(stretch);
    }
  }
};

/// Of consecutive stretches. A piece is split only where the run starts or ends.
Path path_over(std::span<const Stretch> run) {
  Path path;
  for (const Piece* piece = run.front().piece; piece <= run.back().piece; ++piece)
    path.push_back(*piece);
  const double from = run.front().from;
  const double to = run.back().to;
  if (to < 1) path.back() = split(path.back(), to).first;
  if (from > 0) path.front() = split(path.front(), path.size() == 1 ? from / to : from).second;
  return path;
}

}  // namespace

Clipped clipped(Path path, std::span<const Point> polygon,
                const std::function<void(double)>& spend) {
  Box own;
  for (const Piece& piece : path) own.add(control_box(piece));
  Box frame;
  for (const Point p : polygon) frame.add(p);
  const double tolerance = default_join_tolerance * std::min(own.diameter(), frame.diameter()) +
                           1e-14 * length(frame.centre());
  const ClipWindow window{polygon, tolerance, spend};
  std::vector<Stretch> stretches;
  for (const Piece& piece : path) window.divide(piece, stretches);
  if (std::ranges::count(stretches, Lies::outside, &Stretch::lies) == 0) return {{std::move(path)}};
  // A curve that touches from outside leaves nothing, but a line along a side is shown.
  const auto is_shown = [&](const Stretch& s) {
    return s.lies == Lies::inside ||
           (s.piece->degree() == 1 &&
            (s.to - s.from) * control_box(*s.piece).diameter() > 10 * tolerance);
  };
  Clipped result{{}, false};
  for (auto first = stretches.begin(); first != stretches.end();) {
    const auto last = std::ranges::find(first, stretches.end(), Lies::outside, &Stretch::lies);
    if (std::any_of(first, last, is_shown)) result.paths.push_back(path_over({first, last}));
    first = last == stretches.end() ? last : last + 1;
  }
  return result;
}

}  // namespace qibem::dxf
