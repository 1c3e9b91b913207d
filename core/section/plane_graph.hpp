#pragma once

// The curves, cut wherever they touch. An edge is a strand between two vertices, and stretches that
// coincide are one edge. Edge e has the darts 2 e, from its start, and 2 e + 1, from its end.

#include <optional>

#include "core/base/buckets.hpp"
#include "core/section/touching.hpp"

namespace qibem {

inline Index edge_of(Index dart) { return dart / 2; }
inline Index twin(Index dart) { return dart ^ 1; }
inline bool is_forward(Index dart) { return dart % 2 == 0; }

/// A stretch of a segment, which runs along a dart.
struct Pass {
  Index curve = 0;
  Index segment = 0;
  double u0 = 0;
  double u1 = 1;
  Index dart = 0;
};

class PlaneGraph {
 public:
  /// The curves must outlive the graph.
  PlaneGraph(const OutlineSet& model, std::span<const Curve> curves, Touches touches);

  [[nodiscard]] std::span<const Curve> curves() const { return curves_; }
  /// Whether a curve touches any, itself included.
  [[nodiscard]] bool meets(Index curve) const { return meets_[curve]; }
  [[nodiscard]] double resolution() const { return resolution_; }

  [[nodiscard]] Index vertices() const { return std::ssize(points_); }
  [[nodiscard]] Index edges() const { return std::ssize(shapes_); }
  [[nodiscard]] Index darts() const { return 2 * edges(); }
  [[nodiscard]] Point point(Index vertex) const { return points_[vertex]; }
  [[nodiscard]] Index origin(Index dart) const { return origins_[dart]; }
  /// The strand of an edge, relative to the centre of the model.
  [[nodiscard]] const Piece& shape(Index edge) const { return shapes_[edge]; }
  [[nodiscard]] Point middle(Index edge) const { return centre_ + point_at(shapes_[edge], 0.5); }
  /// The area of a closed walk, positive if it runs anticlockwise.
  [[nodiscard]] double area(std::span<const Index> walk) const;

  /// The darts that leave a vertex, anticlockwise.
  [[nodiscard]] std::span<const Index> fan(Index vertex) const { return fans_[vertex]; }
  /// A dart's place in its fan.
  [[nodiscard]] Index rank(Index dart) const { return ranks_[dart]; }
  /// The angle at which a dart leaves a junction. Along a fan it rises, but for rounding, by under
  /// 2 pi.
  [[nodiscard]] double bearing(Index dart) const { return bearings_[dart]; }
  [[nodiscard]] Index clockwise_from(Index dart) const {
    const std::span<const Index> darts = fan(origin(dart));
    return darts[floor_mod(rank(dart) - 1, std::ssize(darts))];
  }
  /// The dart that follows along the face on the left.
  [[nodiscard]] Index next(Index dart) const { return clockwise_from(twin(dart)); }

  [[nodiscard]] std::span<const Pass> passes() const { return passes_; }
  /// Those of a curve, in order, and those over an edge.
  [[nodiscard]] std::span<const Index> passes_along(Index curve) const { return along_[curve]; }
  [[nodiscard]] std::span<const Index> passes_over(Index edge) const { return over_[edge]; }
  [[nodiscard]] const Segment& segment(const Pass& pass) const {
    return curves_[pass.curve].segments[pass.segment];
  }
  [[nodiscard]] Index outline(Index pass) const { return segment(passes_[pass]).outline; }

  /// The connected component of each vertex.
  [[nodiscard]] const std::vector<Index>& components() const { return components_; }
  /// The closed walks of next(), and the one that each dart is on.
  [[nodiscard]] const Buckets& cycles() const { return cycles_; }
  [[nodiscard]] Index cycle_of(Index dart) const { return cycle_of_[dart]; }

  /// For the start and the end of each curve, whether it touches nothing.
  [[nodiscard]] std::vector<std::array<bool, 2>> free_tips() const;
  /// A place in a component whose fans no drawing in the plane can have, by Euler's formula.
  [[nodiscard]] std::optional<Point> contradiction() const;

 private:
  void add_edges(Touches& touches);
  void order_fans(const OutlineSet& model);
  void find_cycles();

  std::span<const Curve> curves_;
  Point centre_;
  double resolution_;
  std::vector<bool> meets_;
  std::vector<Point> points_;
  std::vector<Piece> shapes_;
  std::vector<double> bulges_;  ///< the area between each edge and its chord
  std::vector<Index> origins_;
  Buckets fans_;
  std::vector<Index> ranks_;
  std::vector<double> bearings_;
  std::vector<Pass> passes_;
  Buckets along_;
  Buckets over_;
  std::vector<Index> components_;
  Buckets cycles_;
  std::vector<Index> cycle_of_;
};

/// The graph of the curves. Contacts right at the resolution may contradict each other, and the
/// model's resolution is then coarsened to settle them. Throws an InputError if that fails.
PlaneGraph consistent_graph(OutlineSet& model, std::span<const Curve> curves, Touches touches);

}  // namespace qibem
