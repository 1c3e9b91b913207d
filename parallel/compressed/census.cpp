#include "parallel/compressed/census.hpp"

namespace qibem {
namespace {

/// A cluster passes on the functions that the outside feels. Those are about the unknowns along its
/// rim, where each leaf counts by the share of its nearest neighbours that lie outside, and a few
/// of those that are near the outside at all. The ranks of real sections are within twice these.
std::vector<double> rim_unknowns(const BlockLayout& layout) {
  constexpr Index nearest = 7;  // with the leaf itself
  constexpr double screened = 0.08;
  const ClusterTree& tree = layout.tree;
  std::vector<double> rims(tree.size());
  std::vector<std::pair<double, Index>> near;
  for (const Index leaf : tree.leaves()) {
    near.clear();
    for (const Index other : layout.interactions.near[leaf])
      near.emplace_back(length(tree[other].disc.centre - tree[leaf].disc.centre), other);
    const Index count = std::min(nearest, std::ssize(near));
    std::ranges::partial_sort(near, near.begin() + count);
    const auto unknowns = static_cast<double>(layout.unknowns(leaf).size());
    for (Index k = 0; k < std::ssize(near); ++k) {
      const double share = screened / static_cast<double>(near.size()) +
                           (k < count ? 1 / static_cast<double>(count) : 0);
      const Index other = tree[near[k].second].items.begin;
      for (Index node = leaf; !tree[node].items.contains(other); node = tree[node].parent)
        rims[node] += share * unknowns;
    }
  }
  return rims;
}

}  // namespace

Census take_census(const BlockLayout& layout) {
  const ClusterTree& tree = layout.tree;
  Census census;
  std::vector<double> ranks = rim_unknowns(layout);
  std::vector<double> functions(tree.size());
  for (Index node = tree.size() - 1; node >= 0; --node) {
    const Index child = tree[node].first_child;
    const double own = functions[node] = child < 0 ? static_cast<double>(layout.unknowns(node).size())
                                                   : ranks[child] + ranks[child + 1];
    // Even a cluster far from all others has a far field.
    ranks[node] = std::min(own, std::max(ranks[node], 20.0));
    census.factor_entries += own * own;
    census.sweep_flops += 6 * own * own * own;
    census.far_pairs += static_cast<double>(layout.interactions.far[node].size());
    for (const Index other : layout.interactions.near[node]) {
      if (other <= node) census.near_entries += own * static_cast<double>(layout.unknowns(other).size());
    }
  }
  double below = 0;  // the entries that the level below leaves
  for (Index depth = std::ssize(tree.levels()) - 1; depth > 0; --depth) {
    const auto left = [&](Index node) {
      return tree.levels()[depth].contains(node) ? ranks[node] : functions[node];
    };
    double here = 0;
    double kept = 0;
    for (const auto& [row, col] : layout.interactions.unseparated[depth]) {
      if (row <= col) continue;
      here += functions[row] * functions[col];
      kept += left(row) * left(col);
      census.sweep_flops += 4 * functions[row] * functions[col] * (functions[row] + functions[col]);
    }
    census.sweep_entries = std::max(census.sweep_entries, here + std::exchange(below, kept));
  }
  return census;
}

Census least_census(double unknowns, bool plain) {
  return Census{64, 0.2, 60, 40, 2e4}.times(plain ? unknowns : 3 * unknowns);
}

}  // namespace qibem
