#include "tests/support/sections.hpp"

namespace qibem::test {

Outline of(Path path, std::string name) { return {std::move(path), std::move(name), ""}; }
Outline line(const std::vector<Point>& points, std::string name) {
  return of(polyline_path(points), std::move(name));
}
Outline disc(Point centre, double radius, std::string name) {
  return of(circle_path(centre, radius), std::move(name));
}
Outline block(Point low, Point high, std::string name) {
  return of(rectangle_path(low, high), std::move(name));
}
Outline bezier(std::vector<Point> points, std::string name) {
  return of({Piece{std::move(points), {}, 0, 1}}, std::move(name));
}
Outline solid(Outline outline) {
  outline.solid = true;
  return outline;
}

Outlines crowded_outlines(std::mt19937& random) {
  const auto whole = [&](unsigned count) { return static_cast<double>(random() % count); };
  const auto spot = [&] { return Point{whole(5), whole(5)}; };
  const auto size = [&] { return Point{1 + whole(3), 1 + whole(3)}; };
  const auto shape = [&]() -> Path {
    const Point a = spot();
    const Point b = a + size() * std::array{Point(1), Point(0, 1)}[random() % 2];
    const Point along = a + std::array{Point(2), Point(0, 3)}[random() % 2];
    const Point radii = size() / 2.0;
    switch (random() % 9) {
      case 0:
        return rectangle_path(a, a + size());
      case 1:
        return circle_path(a, radii.real());
      case 2:
        return ellipse_path(a, radii.real(), {0, radii.imag()}, 0, 2 * pi);
      case 3:
        return polyline_path(std::array{a, b, along, a});
      case 4:
        return polyline_path(std::array{a, along, spot()});
      case 5:
        return polyline_path(std::array{a, b});
      case 6:
        return arc_path(a, along, pi * (1 + whole(3)) / 2);
      case 7:
        return {{{a, spot(), spot(), b}, {}}};
      default:  // a quarter of a circle, as a conic
        return {{{a + radii.real(), a + radii.real() * Point(1, 1), a + Point(0, radii.real())},
                 {1, std::sqrt(0.5), 1}}};
    }
  };
  Outlines outlines;
  for (unsigned count = 2 + random() % 6; outlines.size() < count;) {
    outlines.push_back({shape(), "metal", "", false, true});
  }
  return outlines;
}

Outlines disguised(Outlines outlines, Point factor, Point shift, bool sever, std::mt19937& random) {
  std::uniform_real_distribution<double> inside(0.05, 0.95);
  Outlines changed;
  for (Outline& outline : outlines) {
    Path path;
    std::size_t cut = 0;
    for (Piece piece : random() % 2 == 0 ? reversed(outline.path) : outline.path) {
      for (Point& p : piece.points) p = factor * p + shift;
      if (random() % 3 == 0) {
        auto [first, second] = split(piece, inside(random));
        path.push_back(std::move(first));
        piece = std::move(second);
        cut = path.size();
      }
      path.push_back(std::move(piece));
    }
    const auto middle = path.begin() + static_cast<Index>(sever ? cut : 0);
    for (const Path& part : {Path(path.begin(), middle), Path(middle, path.end())}) {
      outline.path = part;
      if (!part.empty()) changed.push_back(outline);
    }
  }
  std::ranges::shuffle(changed, random);
  return changed;
}

double domain_area(const Boundary& boundary) {
  double area = 0;
  for (const Curve& curve : boundary.curves) {
    if (!curve.two_sided()) area += curve.side * swept_area(curve, boundary.box.centre());
  }
  return area;
}

double total_length(const Boundary& boundary) {
  double sum = 0;
  for (const Curve& curve : boundary.curves) sum += arc_length(curve);
  return sum;
}

namespace {

std::string curve_fault(const Boundary& boundary, const Curve& curve) {
  const Segment* before = curve.closed ? &curve.segments.back() : nullptr;
  for (const Segment& segment : curve.segments) {
    if (before != nullptr && before->piece.points.back() != segment.piece.points.front()) {
      return "two segments do not share their end";
    }
    if (&segment != curve.segments.data() && before->t1 != segment.t0) return "t jumps";
    if (!(segment.t1 - segment.t0 > 1e-10 * std::abs(segment.t1))) return "t is not resolved";
    if (segment.conductor >= std::ssize(boundary.conductors)) return "a conductor is missing";
    before = &segment;
  }
  const bool has_tip = !curve.closed && std::min(curve.junctions[0], curve.junctions[1]) < 0;
  return has_tip && curve.left != curve.right ? "a tip parts two regions" : "";
}

std::string junction_fault(const Boundary& boundary, const Junction& junction) {
  double angle = 0;
  const Ray* before = &junction.rays.back();
  for (const Ray& ray : junction.rays) {
    const std::vector<Point>& points = boundary.segment_of(ray).piece.points;
    if ((ray.last ? points.back() : points.front()) != junction.at) return "a ray is loose";
    if (boundary.region_after(*before) != boundary.region_after({ray.curve, !ray.last})) {
      return "two curves differ about the wedge between them";
    }
    angle += ray.wedge;
    before = &ray;
  }
  const auto condition = [&](const Ray& ray) { return boundary.curves[ray.curve].condition; };
  if (junction.rays.size() < 3 &&
      condition(junction.rays.front()) == condition(junction.rays.back()))
    return "a junction has too few rays";
  return std::abs(angle - 2 * pi) > 0.2 ? "the wedges do not fill a turn" : "";
}

}  // namespace

std::string graph_fault(const Boundary& boundary) {
  std::string faults;
  for (const Curve& curve : boundary.curves) faults += curve_fault(boundary, curve);
  for (const Junction& junction : boundary.junctions) faults += junction_fault(boundary, junction);
  return faults;
}

}  // namespace qibem::test
