#include "core/adaptivity/graded_start.hpp"

#include "core/geometry/box_tree.hpp"
#include "core/mesh/segment_map.hpp"
#include "core/mesh/subdivision.hpp"
#include "core/mesh/surroundings.hpp"
#include "core/quadrature/graded_rule.hpp"
#include "core/section/exponents.hpp"

namespace qibem {
namespace {

// An element's share of the estimated energy error, fitted to traces, strips and plates: at a
// vertex, and beside it. Each is to come under the accuracy.
const double error_at_vertex = atof(getenv("C0"));
const double error_beside_vertex = atof(getenv("C1"));

/// No first mesh is graded for more: the estimate then knows better where it is needed.
constexpr double finest_aim = 1e-9;

/// The potential is about (r / range)^exponent around it.
struct SingularVertex {
  Point at;
  double exponent = 0;
  double range = 0;
};

/// The length of a curve from a joint to the next corner or to the rays of a slab, going one way.
double stretch_from(const Boundary& boundary, const Curve& curve, Index joint, bool backward) {
  const Index count = std::ssize(curve.segments);
  double sum = 0;
  for (Index step = 0; step < count; ++step) {
    const Index k = backward ? joint - 1 - step : joint + step;
    if (curve.has_ends() && (k < 0 || k >= count)) break;
    const Segment& segment = curve.segments[floor_mod(k, count)];
    if (boundary.is_far(segment) || (step > 0 && !backward && segment.starts_at_corner())) break;
    sum += arc_length(segment.piece);
    if (backward && segment.starts_at_corner()) break;
  }
  return sum;
}

/// The range is the longest stretch that starts at the vertex; that of a conductor if there is one.
std::vector<SingularVertex> singular_vertices(const Boundary& boundary) {
  const std::vector<std::vector<double>> exponents = joint_exponents(boundary);
  std::vector<SingularVertex> found;
  const auto add = [&](Index c, Index joint, const auto& find_range) {
    const Point at = joint_point(boundary.curves[c], joint);
    const double exponent = exponents[c][joint];
    if (exponent == 0 || exponent > 0.99 || boundary.on_cut(at)) return;
    if (const double range = find_range(); range > 0) found.push_back({at, exponent, range});
  };
  const auto joint_of = [&](const Ray& ray) {
    return ray.last ? std::ssize(boundary.curves[ray.curve].segments) : 0;
  };
  for (const Junction& junction : boundary.junctions) {
    add(junction.rays.front().curve, joint_of(junction.rays.front()), [&] {
      std::pair<bool, double> longest;
      for (const Ray& ray : junction.rays) {
        const Curve& curve = boundary.curves[ray.curve];
        longest = std::max(longest, {is_conductor(curve.condition),
                                     stretch_from(boundary, curve, joint_of(ray), ray.last)});
      }
      return longest.second;
    });
  }
  for (Index c = 0; c < std::ssize(boundary.curves); ++c) {
    const Curve& curve = boundary.curves[c];
    const Index count = std::ssize(curve.segments);
    for (Index joint = 0; joint < count + (curve.has_ends() ? 1 : 0); ++joint) {
      if (joint % count == 0 && curve.junctions[joint / count] >= 0) continue;
      add(c, joint, [&] {
        return std::max(stretch_from(boundary, curve, joint, false),
                        stretch_from(boundary, curve, joint, true));
      });
    }
  }
  return found;
}

class Grader {
 public:
  Grader(const Boundary& boundary, int degree, double accuracy)
      : boundary_(boundary),
        maps_(segment_maps(boundary)),
        vertices_(singular_vertices(boundary)),
        degree_(degree),
        accuracy_(accuracy) {
    std::vector<Box> boxes(vertices_.size());
    for (std::size_t k = 0; k < boxes.size(); ++k) boxes[k].add(vertices_[k].at);
    tree_ = BoxTree(boxes);
  }

  [[nodiscard]] Mesh operator()(Index c, const Mesh& mesh) const {
    Mesh finer{{mesh.breaks.front()}, {mesh.multiplicities.front()}};
    for (Index e = 0; e < mesh.elements(); ++e) {
      const End from = end_at(c, mesh.breaks[e]);
      halve(c, from, end_at(c, mesh.breaks[e + 1]), shortest_element(mesh), finer);
      finer.breaks.push_back(mesh.breaks[e + 1]);
      finer.multiplicities.push_back(mesh.multiplicities[e + 1]);
    }
    return finer;
  }

 private:
  struct End {
    Extended t;
    Point at;
  };

  [[nodiscard]] End end_at(Index c, Extended t) const {
    return {t, maps_[c][segment_at(boundary_.curves[c], t)].place(t).rounded()};
  }

  /// The energy within the element's far end, times the share of it that the splines miss. That
  /// falls with the Bernstein ellipse through the vertex.
  [[nodiscard]] double error(const SingularVertex& vertex, Point middle, Point half) const {
    const double far = length(vertex.at - middle) + length(half);
    const double energy = std::pow(std::min(1.0, 3 * (1 - vertex.exponent)), 2) *
                          std::min({1.0, std::pow(far / vertex.range, 2 * vertex.exponent),
                                    std::pow(boundary_.box.diameter() / far, 2)});
    const double radius = bernstein_radius((vertex.at - middle) / half);
    return energy * std::min(error_at_vertex * std::pow(4.0 / (degree_ + 1), 2),
                             error_beside_vertex * std::pow(radius, -2 * degree_ - 3));
  }

  [[nodiscard]] bool too_long(Point from, Point to) const {
    const Point middle = 0.5 * (from + to);
    const Point half = 0.5 * (to - from);
    if (!(length(half) > 1e-12 * length(middle))) return false;
    const double reach = length(half) * (1 + felt_radius_ / 2);
    bool found = false;
    tree_.search(
        [&](const BoxTree::Node& node) { return !found && distance(node.box, middle) < reach; },
        [&](Index k) { found = error(vertices_[k], middle, half) > accuracy_; });
    return found;
  }

  /// Appends the breaks inside an element.
  void halve(Index c, const End& from, const End& to, double shortest, Mesh& mesh) const {
    if (to.t - from.t < 1024 * shortest || !too_long(from.at, to.at)) return;
    const End middle = end_at(c, midpoint(from.t, to.t));
    halve(c, from, middle, shortest, mesh);
    mesh.breaks.push_back(middle.t);
    mesh.multiplicities.push_back(1);
    halve(c, middle, to, shortest, mesh);
  }

  const Boundary& boundary_;
  std::vector<std::vector<SegmentMap>> maps_;
  std::vector<SingularVertex> vertices_;
  BoxTree tree_;
  int degree_;
  double accuracy_;
  double felt_radius_ = std::pow(error_beside_vertex / accuracy_, 1.0 / (2 * degree_ + 3));
};

}  // namespace

Space first_space(const MeshSettings& settings, const Boundary& boundary, const Space& coarse) {
  if (settings.elements || settings.level) return coarse;
  const Grader grade(boundary, coarse.degree(), std::max(settings.target().value(), finest_aim));
  std::vector<Mesh> meshes;
  for (Index c = 0; c < coarse.curves(); ++c) meshes.push_back(grade(c, coarse.on(c).mesh()));
  return {coarse.degree(), std::move(meshes)};
}

}  // namespace qibem
