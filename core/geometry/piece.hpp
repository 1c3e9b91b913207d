#pragma once

#include <utility>
#include <vector>

#include "core/base/index.hpp"
#include "core/base/point.hpp"

namespace qibem {

inline constexpr int max_piece_degree = 30;

/// A rational Bezier curve over u in [0, 1], of degree 1 to max_piece_degree: the one form that
/// all geometry takes.
struct Piece {
  std::vector<Point> points;
  std::vector<double> weights;  ///< positive; empty for a polynomial
  double s0 = 0;                ///< the user's parameter at u = 0
  double s1 = 1;                ///< and at u = 1; below s0 once the piece is reversed

  [[nodiscard]] int degree() const { return static_cast<int>(points.size()) - 1; }
};

/// Pieces in order, each starting exactly where the one before ends.
using Path = std::vector<Piece>;

Point point_at(const Piece& piece, double u);

/// dF/du, formed from differences of control points so that it keeps its relative accuracy
/// where the speed vanishes at an end. Build it once to evaluate it often.
class Hodograph {
 public:
  explicit Hodograph(const Piece& piece);
  /// `v` is 1 - u, which the caller may know more accurately.
  [[nodiscard]] Point operator()(double u, double v) const;
  [[nodiscard]] Point operator()(double u) const { return (*this)(u, 1 - u); }
  /// The derivative is a positive multiple of the sum of these times u^k (1 - u)^(n - k).
  [[nodiscard]] const std::vector<Point>& directions() const { return numerator_; }

 private:
  std::vector<Point> numerator_;
  std::vector<double> denominator_;
};

/// The unit direction of travel at u = 0 and at u = 1, also where the speed is zero.
Point start_tangent(const Piece& piece);
Point end_tangent(const Piece& piece);

/// The parts over [0, u] and [u, 1], which share their new end exactly.
std::pair<Piece, Piece> split(const Piece& piece, double u);
Piece reversed(Piece piece);
Path reversed(Path path);
/// The same curve with one more control point.
Piece elevated(const Piece& piece);

/// The box of the control points, which contains the piece.
Box control_box(const Piece& piece);
/// The tight box, to about 1e-12 of its size.
Box bounding_box(const Piece& piece);
double arc_length(const Piece& piece);

}  // namespace qibem
