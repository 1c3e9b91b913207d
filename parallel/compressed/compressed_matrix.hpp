#pragma once

#include "parallel/compressed/block_layout.hpp"

namespace qibem {

/// A symmetric discretisation's matrix in O(N) memory, accurate to its tolerance: stored blocks
/// between neighbouring leaves, and the fast multipole method for the rest. Its unknowns are
/// numbered as in its layout.
class CompressedMatrix {
 public:
  /// The discretisation must outlive the matrix.
  CompressedMatrix(const Discretisation& discretisation, BlockLayout layout);
  explicit CompressedMatrix(const Discretisation& discretisation)
      : CompressedMatrix(discretisation, best_layout(discretisation)) {}

  [[nodiscard]] Matrix apply(ConstMatrixView x, const Executor& executor) const;

  [[nodiscard]] const Discretisation& discretisation() const { return discretisation_; }
  [[nodiscard]] const ClusterTree& tree() const { return layout_.tree; }
  [[nodiscard]] const BlockLayout& layout() const { return layout_; }
  [[nodiscard]] const Bundle& bundle(Index leaf) const { return layout_.bundle(leaf); }
  [[nodiscard]] Range unknowns(Index leaf) const { return layout_.unknowns(leaf); }
  /// The discretisation's number for one of the unknowns.
  [[nodiscard]] Index original(Index unknown) const;
  /// Renumbers the rows, from the discretisation's order and back to it.
  [[nodiscard]] Matrix bundled(ConstMatrixView x) const;
  [[nodiscard]] Matrix unbundled(ConstMatrixView x) const;

  /// The zones that a node shares with the rest of the tree, in order.
  [[nodiscard]] std::span<const Index> zones(Index node) const { return layout_.zones[node]; }
  /// A leaf's moments in zone k of those, times the root of the zone's weight. They last until the
  /// thread asks again.
  [[nodiscard]] ConstMatrixView moments(Index leaf, std::size_t k) const;
  /// The block of two leaves that are near each other, for row >= col.
  [[nodiscard]] const Matrix& block(Index row, Index col) const;

 private:
  void form_moments(Index leaf, Index zone, MatrixView out) const;
  void add_near(Index leaf, ConstMatrixView x, MatrixView y) const;

  const Discretisation& discretisation_;
  BlockLayout layout_;
  std::vector<std::vector<Matrix>> blocks_;
  /// The leaves' moments in each of their zones. They take as much room as the blocks, so a large
  /// matrix forms them again whenever it needs them.
  std::vector<std::vector<Matrix>> moments_;
};

}  // namespace qibem
