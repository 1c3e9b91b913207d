#include "core/far_field/cluster_tree.hpp"

namespace qibem {
namespace {

struct Item {
  Disc disc;
  Index index = 0;
};

/// Moves one side's items to the front and returns how many they are.
Index bisect(std::span<Item> items, std::span<const Disc> groups, Index first_wide) {
  Box box;
  for (const Item& item : items) box.add(item.disc.centre);
  const Index wide =
      std::partition(items.begin(), items.end(),
                     [&, size = box.diameter()](const Item& item) {
                       return item.index >= first_wide && 4 * item.disc.radius > size;
                     }) -
      items.begin();
  if (wide > 0 && wide < std::ssize(items)) return wide;
  const Point extent = box.high - box.low;
  const Point across = extent.real() >= extent.imag() ? Point(1, 0) : Point(0, 1);
  // Groups in a row must not have the cut through their centres.
  const double cut = dot(box.centre() + (groups.empty() ? 0 : 1e-3) * extent, across);
  const auto is_before = [&](const Item& item) {
    const bool whole = !groups.empty() && groups[item.index].radius < 0.3 * dot(extent, across);
    return dot((whole ? groups[item.index] : item.disc).centre, across) < cut;
  };
  const Index front = std::partition(items.begin(), items.end(), is_before) - items.begin();
  return front > 0 && front < std::ssize(items) ? front : std::ssize(items) / 2;
}

}  // namespace

ClusterTree::ClusterTree(std::span<const Disc> discs, Index leaf_size, const Executor& executor,
                         Hints hints) {
  std::vector<Item> items;
  items.reserve(discs.size());
  for (const Disc& disc : discs) items.push_back({disc, std::ssize(items)});
  nodes_.push_back({{}, {0, std::ssize(items)}});
  for (Range level{0, 1}; !level.empty(); level = {level.end, size()}) {
    levels_.push_back(level);
    std::vector<Index> fronts(level.size());
    const Index grain = 1 + 4096 * level.size() / std::ssize(items);
    for_each_run(executor, level.size(), grain, [&](Range run) {
      for (Index k = run.begin; k < run.end; ++k) {
        Node& node = nodes_[level.begin + k];
        const auto own = std::span(items).subspan(node.items.begin, node.items.size());
        node.disc = enclose(own, [](const Item& item) { return item.disc; });
        if (node.items.size() > leaf_size)
          fronts[k] = bisect(own, hints.groups, std::ssize(items) - hints.wide);
      }
    });
    for (Index node = level.begin; node < level.end; ++node) {
      const Range all = nodes_[node].items;
      const Index cut = all.begin + fronts[node - level.begin];
      if (cut == all.begin) {
        leaves_.push_back(node);
        continue;
      }
      nodes_[node].first_child = size();
      nodes_.push_back({{}, {all.begin, cut}, node});
      nodes_.push_back({{}, {cut, all.end}, node});
    }
  }
  order_.reserve(items.size());
  for (const Item& item : items) order_.push_back(item.index);
}

Interactions find_interactions(const ClusterTree& targets, const ClusterTree& sources, double ratio,
                               const std::function<bool(Index, Index)>& coupled) {
  Interactions found;
  found.far.resize(targets.size());
  found.near.resize(targets.size());
  std::vector<std::pair<Index, Index>> candidates{{0, 0}};
  while (!candidates.empty()) {
    std::vector<std::pair<Index, Index>> next;
    auto& unseparated = found.unseparated.emplace_back();
    for (const auto& [target, source] : candidates) {
      if (coupled && !coupled(target, source)) continue;
      if (well_separated(targets[target].disc, sources[source].disc, ratio)) {
        found.far[target].push_back(source);
        continue;
      }
      unseparated.emplace_back(target, source);
      if (targets[target].leaf() && sources[source].leaf()) {
        found.near[target].push_back(source);
        continue;
      }
      const Range rows = successors(targets, target);
      const Range cols = successors(sources, source);
      for (Index a = rows.begin; a < rows.end; ++a) {
        for (Index b = cols.begin; b < cols.end; ++b) next.emplace_back(a, b);
      }
    }
    candidates = std::move(next);
  }
  return found;
}

}  // namespace qibem
