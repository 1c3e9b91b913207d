#pragma once

#include <vector>

#include "core/mesh/panels.hpp"
#include "core/quasi_interpolation/qi_table.hpp"

namespace qibem {

/// The B-splines of one curve as the paper's procedures see them: each is clipped to the curve's
/// interval and has its own equispaced nodes. One that straddles the seam is two pieces.
struct QiCurve {
  struct Piece {
    Index table = 0;
    Index left = 0;  ///< its first element
  };
  struct Node {
    Place place;
    double speed = 0;  ///< the length of an element at the speed here
    Index grid = 0;    ///< its position, in steps of 1 / n elements
  };

  Range unknowns;
  Index elements = 0;
  bool closed = false;
  std::vector<Piece> pieces;   ///< piece i belongs to unknown i mod unknowns.size()
  std::vector<Node> nodes;     ///< the distinct ones, in order
  std::vector<Index> node_at;  ///< for each grid point that is a node
  Extended start;
  double grid_step = 0;  ///< in the parameter
};

struct QiPieces {
  QiPieces(const Boundary& boundary, const Smoothness& smoothness, const Space& space,
           const QiSettings& settings, const Executor& executor);

  /// The index in curve.nodes of node b of a piece.
  [[nodiscard]] Index node(const QiCurve& curve, const QiCurve::Piece& piece, Index b) const {
    return curve.node_at[piece.left * steps + b * tables[piece.table].elements()];
  }

  /// Calls body(i, piece) for each piece of unknown range.begin + i of a curve.
  template <class Body>
  static void for_each_piece(const QiCurve& curve, Range range, Body body) {
    const Range own = range.shifted(-curve.unknowns.begin);
    for (Index first = 0; first + own.begin < std::ssize(curve.pieces);
         first += curve.unknowns.size()) {
      for (Index i = own.begin; i < std::min(own.end, std::ssize(curve.pieces) - first); ++i) {
        body(i - own.begin, curve.pieces[first + i]);
      }
    }
  }

  [[nodiscard]] const QiCurve& curve_of(Index unknown) const {
    return *std::ranges::partition_point(
        curves, [&](const QiCurve& curve) { return curve.unknowns.end <= unknown; });
  }

  Index steps;                  ///< n
  std::vector<QiTable> tables;  ///< one for each knot pattern
  std::vector<QiCurve> curves;
};

}  // namespace qibem
