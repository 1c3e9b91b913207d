#include "io/geometry/dxf/space.hpp"

#include "core/base/errors.hpp"

namespace qibem::dxf {
namespace {

/// Heights that differ by less than this share of the size are equal.
constexpr double flatness = 1e-6;

Vector unit(Vector a) { return 1 / norm(a) * a; }

bool is_level(std::span<const Vector> points) {
  Box box;
  double rise = 0;
  double reach = 0;
  for (const Vector p : points) {
    box.add(p.xy());
    rise = std::max(rise, std::abs(p.z - points[0].z));
    reach = std::max(reach, norm(p));
  }
  return rise <= flatness * box.diameter() + 1e-9 * reach;
}

}  // namespace

Frame object_frame(Vector extrusion) {
  if (norm(extrusion) == 0) return {};  // some programs write zeros for the default
  const Vector z = unit(extrusion);
  const bool near_z = std::abs(z.x) < 1.0 / 64 && std::abs(z.y) < 1.0 / 64;
  const Vector x = unit(outer(near_z ? Vector{0, 1, 0} : Vector{0, 0, 1}, z));
  return {{}, x, outer(z, x), z};
}

std::optional<std::vector<Point>> View::project(const Frame& frame,
                                                std::span<const Vector> points) {
  std::vector<Point> images;
  for (const Vector p : points) {
    images.push_back(seen_.emplace_back(frame(p)).xy());
    if (!(norm(seen_.back()) < 1e100)) {
      throw InputError("a coordinate is beyond 1e100; check the numbers and the scales");
    }
  }
  if (!is_level(std::span(seen_).last(points.size()))) return std::nullopt;
  return images;
}

std::optional<Path> View::project(const Frame& frame, Path path) {
  if (path.empty()) return path;
  std::vector<Vector> samples;
  for (const Piece& piece : path) {
    for (const Point p :
         {piece.points.front(), piece.points[piece.degree() / 2], piece.points.back()}) {
      samples.push_back({p.real(), p.imag(), 0});
    }
  }
  if (!project(frame, samples)) return std::nullopt;
  return Affine{frame.origin.xy(), frame.x.xy(), frame.y.xy()}(std::move(path));
}

bool View::is_stacked() const { return !is_level(seen_); }

std::optional<Frame> View::common_plane() const {
  const auto farthest = [&](auto distance) {
    return std::ranges::max(seen_, {}, [&](Vector p) { return distance(p - seen_[0]); }) - seen_[0];
  };
  const Vector a = farthest(norm);
  const Vector b = farthest([&](Vector p) { return norm(outer(a, p)); });
  if (!(norm(outer(a, b)) > flatness * inner(a, a))) return std::nullopt;
  Vector normal = unit(outer(a, b));
  const auto height = [&](Vector p) { return std::abs(inner(normal, p)); };
  if (!(height(farthest(height)) <= flatness * norm(a))) return std::nullopt;
  // Seen from above, from the front (x, z) or from the right (y, z).
  const double facing = std::abs(normal.z) > flatness   ? normal.z
                        : std::abs(normal.y) > flatness ? -normal.y
                                                        : normal.x;
  if (facing < 0) normal = Vector{} - normal;
  return object_frame(normal);
}

}  // namespace qibem::dxf
