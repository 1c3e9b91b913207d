#pragma once

#include "core/far_field/cluster_tree.hpp"
#include "core/operator/discretisation.hpp"

namespace qibem {

/// Which blocks of a symmetric discretisation's matrix are near, and so are stored. The unknowns
/// are numbered bundle by bundle, and each leaf is a bundle.
struct BlockLayout {
  /// Curves are cut into pieces of so many elements, and those that lie together are merged into
  /// leaves of up to so many unknowns.
  BlockLayout(const Discretisation& discretisation, Index elements, Index merged_size);

  /// If series are to serve up to this ratio. Each near list is sorted.
  [[nodiscard]] Interactions interactions_at(double ratio) const;
  [[nodiscard]] double near_entries() const;
  [[nodiscard]] const Bundle& bundle(Index leaf) const { return bundles[tree.items(leaf).front()]; }
  [[nodiscard]] Range unknowns(Index leaf) const { return ranges[tree.items(leaf).front()]; }

  std::vector<Bundle> bundles;
  std::vector<Range> ranges;
  ClusterTree tree;
  /// For each node, the zones that it shares with the rest of the tree, in order.
  std::vector<std::vector<Index>> zones;
  Interactions interactions;  ///< those of the matrix
};

/// Its pieces are short if that thins out a crowded near field.
BlockLayout best_layout(const Discretisation& discretisation);

}  // namespace qibem
