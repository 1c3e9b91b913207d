#pragma once

#include "parallel/compressed/block_layout.hpp"

namespace qibem {

/// A symmetric discretisation's matrix in O(N) memory, accurate to rounding: stored blocks between
/// neighbouring leaves, and the fast multipole method for the rest. Its unknowns are numbered as in
/// its layout.
class CompressedMatrix {
 public:
  /// The discretisation must outlive the matrix.
  CompressedMatrix(const Discretisation& discretisation, BlockLayout layout);
  explicit CompressedMatrix(const Discretisation& discretisation)
      : CompressedMatrix(discretisation, BlockLayout(discretisation)) {}

  [[nodiscard]] Matrix apply(ConstMatrixView x) const;

  [[nodiscard]] const Discretisation& discretisation() const { return discretisation_; }
  [[nodiscard]] const ClusterTree& tree() const { return layout_.tree; }
  [[nodiscard]] const Interactions& interactions() const { return layout_.interactions; }
  [[nodiscard]] const Bundle& bundle(Index leaf) const { return layout_.bundle(leaf); }
  [[nodiscard]] Range unknowns(Index leaf) const { return layout_.unknowns(leaf); }
  /// The discretisation's number for one of the unknowns.
  [[nodiscard]] Index original(Index unknown) const;
  /// Renumbers the rows, from the discretisation's order and back to it.
  [[nodiscard]] Matrix bundled(ConstMatrixView x) const;
  [[nodiscard]] Matrix unbundled(ConstMatrixView x) const;

  /// The zones that a node shares with the rest of the tree, in order.
  [[nodiscard]] std::span<const Index> zones(Index node) const { return layout_.zones[node]; }
  /// A leaf's moments in one of them, times the root of the zone's weight.
  void moments(Index leaf, Index zone, MatrixView out) const;
  /// The block of two leaves that are near each other, for row >= col.
  [[nodiscard]] const Matrix& block(Index row, Index col) const;

 private:
  void add_near(Index leaf, ConstMatrixView x, MatrixView y) const;

  const Discretisation& discretisation_;
  BlockLayout layout_;
  std::vector<std::vector<Matrix>> blocks_;
};

}  // namespace qibem
