#pragma once

#include "core/far_field/cluster_tree.hpp"
#include "core/operator/discretisation.hpp"

namespace qibem {

/// A symmetric discretisation's matrix in O(N) memory, accurate to rounding: stored blocks between
/// neighbouring leaves, and the fast multipole method for the rest. Its unknowns are numbered
/// bundle by bundle, and each leaf is a bundle.
class CompressedMatrix {
 public:
  /// The discretisation must outlive the matrix.
  explicit CompressedMatrix(const Discretisation& discretisation);

  [[nodiscard]] Matrix apply(ConstMatrixView x) const;

  [[nodiscard]] const Discretisation& discretisation() const { return discretisation_; }
  [[nodiscard]] const ClusterTree& tree() const { return tree_; }
  [[nodiscard]] const Interactions& interactions() const { return interactions_; }
  [[nodiscard]] const Bundle& bundle(Index leaf) const {
    return bundles_[tree_.items(leaf).front()];
  }
  [[nodiscard]] Range unknowns(Index leaf) const { return ranges_[tree_.items(leaf).front()]; }
  /// The discretisation's number for one of the unknowns.
  [[nodiscard]] Index original(Index unknown) const;
  /// Renumbers the rows, from the discretisation's order and back to it.
  [[nodiscard]] Matrix bundled(ConstMatrixView x) const;
  [[nodiscard]] Matrix unbundled(ConstMatrixView x) const;

  /// The zones that a node shares with the rest of the tree, in order.
  [[nodiscard]] std::span<const Index> zones(Index node) const { return zones_[node]; }
  /// A leaf's moments in one of them, times the root of the zone's weight.
  void moments(Index leaf, Index zone, MatrixView out) const;
  /// The block of two leaves that are near each other, for row >= col.
  [[nodiscard]] const Matrix& block(Index row, Index col) const;

 private:
  void add_near(Index leaf, ConstMatrixView x, MatrixView y) const;

  const Discretisation& discretisation_;
  std::vector<Bundle> bundles_;
  std::vector<Range> ranges_;
  ClusterTree tree_;
  std::vector<std::vector<Index>> zones_;
  Interactions interactions_;  ///< with each near list sorted
  std::vector<std::vector<Matrix>> blocks_;
};

}  // namespace qibem
