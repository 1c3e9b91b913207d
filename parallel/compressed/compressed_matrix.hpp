#pragma once

#include "core/far_field/cluster_tree.hpp"
#include "core/operator/discretisation.hpp"

namespace qibem {

/// A symmetric discretisation's matrix in O(N) memory, accurate to rounding: stored blocks between
/// neighbouring leaves, and the fast multipole method for the rest.
class CompressedMatrix {
 public:
  /// The discretisation must outlive the matrix.
  explicit CompressedMatrix(const Discretisation& discretisation);

  [[nodiscard]] Matrix apply(ConstMatrixView x) const;

  [[nodiscard]] const Discretisation& discretisation() const { return discretisation_; }
  [[nodiscard]] const ClusterTree& tree() const { return tree_; }
  [[nodiscard]] const Interactions& interactions() const { return interactions_; }
  [[nodiscard]] Range unknowns(Index leaf) const { return ranges_[tree_.items(leaf).front()]; }
  /// The block of two leaves that are near each other, for row >= col.
  [[nodiscard]] const Matrix& block(Index row, Index col) const;

 private:
  void add_near(Index leaf, ConstMatrixView x, MatrixView y) const;

  const Discretisation& discretisation_;
  std::vector<Range> ranges_;
  ClusterTree tree_;
  Interactions interactions_;  ///< with each near list sorted
  std::vector<std::vector<Matrix>> blocks_;
};

}  // namespace qibem
