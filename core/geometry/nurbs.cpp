#include <fmt/format.h>

#include "core/base/errors.hpp"
#include "core/geometry/shapes.hpp"

namespace qibem {
namespace {

void check_counts(const Nurbs& curve) {
  const Index count = std::ssize(curve.points);
  if (curve.degree < 1 || curve.degree > max_piece_degree) {
    throw InputError(
        fmt::format("the degree is {}; give one from 1 to {}", curve.degree, max_piece_degree));
  }
  if (count <= curve.degree) {
    throw InputError(fmt::format("a curve of degree {} needs at least {} points, but has {}",
                                 curve.degree, curve.degree + 1, count));
  }
  if (std::ssize(curve.knots) != count + curve.degree + 1) {
    throw InputError(fmt::format(
        "there are {} knots, but {} points of degree {} need {} (points + degree + 1); add or "
        "remove knots or points",
        curve.knots.size(), count, curve.degree, count + curve.degree + 1));
  }
  if (!curve.weights.empty() && std::ssize(curve.weights) != count) {
    throw InputError(fmt::format("there are {} weights for {} points; give one for each, or none",
                                 curve.weights.size(), count));
  }
}

void check_values(const Nurbs& curve) {
  for (std::size_t k = 0; k < curve.knots.size(); ++k) {
    if (!(std::abs(curve.knots[k]) < 1e100) || (k > 0 && curve.knots[k] < curve.knots[k - 1])) {
      throw InputError(fmt::format("knot {} is {}; knots must be finite and never decrease", k + 1,
                                   curve.knots[k]));
    }
  }
  for (std::size_t k = 0; k < curve.weights.size(); ++k) {
    if (!(curve.weights[k] > 1e-100 && curve.weights[k] < 1e100)) {
      throw InputError(fmt::format("weight {} is {}; weights must be positive and finite", k + 1,
                                   curve.weights[k]));
    }
  }
  for (std::size_t k = 0; k < curve.points.size(); ++k) {
    if (!std::isfinite(dot(curve.points[k], curve.points[k]))) {
      throw InputError(fmt::format("point {} is ({}, {}); coordinates must be finite", k + 1,
                                   curve.points[k].real(), curve.points[k].imag()));
    }
  }
}

/// The Bezier form of one knot span: control point k is the blossom at k right ends and
/// degree - k left ends, by de Boor's algorithm.
Piece bezier_span(const Nurbs& curve, Index span, bool rational) {
  const int n = curve.degree;
  Piece piece{{}, {}, curve.knots[span], curve.knots[span + 1]};
  for (int k = 0; k <= n; ++k) {
    std::vector<Point> p(curve.points.begin() + span - n, curve.points.begin() + span + 1);
    std::vector<double> w(n + 1, 1.0);
    if (rational) std::copy_n(curve.weights.begin() + span - n, n + 1, w.begin());
    for (int level = 1; level <= n; ++level) {
      const double x = level <= k ? piece.s1 : piece.s0;
      for (int i = n; i >= level; --i) {
        const double left = curve.knots[span - n + i];
        const double share = (x - left) / (curve.knots[span + 1 + i - level] - left);
        const double total = (1 - share) * w[i - 1] + share * w[i];
        if (share < 1) p[i] = p[i - 1] + share * w[i] / total * (p[i] - p[i - 1]);
        w[i] = total;
      }
    }
    piece.points.push_back(p[n]);
    if (rational) piece.weights.push_back(w[n]);
  }
  return piece;
}

}  // namespace

Path nurbs_path(const Nurbs& curve) {
  check_counts(curve);
  check_values(curve);
  const bool rational =
      std::ranges::any_of(curve.weights, [&](double w) { return w != curve.weights.front(); });
  Box box;
  for (const Point p : curve.points) box.add(p);
  Path path;
  for (Index span = curve.degree; span < std::ssize(curve.points); ++span) {
    if (curve.knots[span] == curve.knots[span + 1]) continue;
    Piece piece = bezier_span(curve, span, rational);
    if (!path.empty()) {
      const Point end = path.back().points.back();
      if (length(piece.points.front() - end) > 1e-9 * box.diameter() + 1e-14 * length(end)) {
        throw InputError(fmt::format(
            "the curve breaks apart at the knot {}, which is repeated more than degree = {} "
            "times; give the parts as separate curves",
            piece.s0, curve.degree));
      }
      const Point start = piece.points.front();
      std::ranges::replace(piece.points, start, end);
    }
    if (size_of(piece) > 1e-14 * box.diameter()) path.push_back(std::move(piece));
  }
  if (path.empty()) {
    throw InputError("the curve has no extent; give distinct points and knots that increase");
  }
  return path;
}

}  // namespace qibem
