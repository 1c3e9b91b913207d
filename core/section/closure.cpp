#include "core/section/closure.hpp"

#include "core/base/disjoint_sets.hpp"

namespace qibem {
namespace {

/// For each dart of an open curve, the node at which it is linked to others; -1 for other darts.
std::vector<Index> find_nodes(const PlaneGraph& graph) {
  DisjointSets linked(graph.darts() + graph.vertices());
  std::vector<Index> nodes(graph.darts(), -1);
  for (Index c = 0; c < std::ssize(graph.curves()); ++c) {
    const std::span<const Index> own = graph.passes_along(c);
    if (graph.curves()[c].closed || !graph.meets(c) || own.empty()) continue;
    Index before = graph.darts() + graph.origin(graph.passes()[own.front()].dart);
    for (const Index p : own) {
      const Index dart = graph.passes()[p].dart;
      linked.unite(before, dart);
      before = twin(dart);
      nodes[dart] = nodes[before] = 0;
    }
    linked.unite(before, graph.darts() + graph.origin(before));
  }
  for (Index dart = 0; dart < graph.darts(); ++dart) {
    if (nodes[dart] == 0) nodes[dart] = linked.find(dart);
  }
  return nodes;
}

/// Unites the nodes of each cycle. An edge outside a spanning forest closes one, along the tree.
DisjointSets unite_cycles(std::span<const Index> nodes) {
  const Index count = std::ssize(nodes);
  const Buckets leaving(count, count, [&](Index dart) { return nodes[dart]; });
  std::vector<Index> order;                // breadth first
  std::vector<Index> rank(count, -1);      // in that order
  std::vector<Index> way_back(count, -1);  // the dart to the parent
  for (const Index root : nodes) {
    if (root < 0 || rank[root] >= 0) continue;
    rank[root] = std::ssize(order);
    order.push_back(root);
    for (Index k = rank[root]; k < std::ssize(order); ++k) {
      for (const Index dart : leaving[order[k]]) {
        const Index next = nodes[twin(dart)];
        if (rank[next] >= 0) continue;
        rank[next] = std::ssize(order);
        order.push_back(next);
        way_back[next] = twin(dart);
      }
    }
  }
  DisjointSets by_rank(count);  // so that a set goes by its node nearest to the root
  for (Index dart = 0; dart < count; dart += 2) {
    const Index from = nodes[dart];
    const Index to = nodes[twin(dart)];
    if (from < 0 || way_back[from] == dart || way_back[to] == twin(dart)) continue;
    while (by_rank.find(rank[from]) != by_rank.find(rank[to])) {
      const Index lower = std::max(by_rank.find(rank[from]), by_rank.find(rank[to]));
      by_rank.unite(lower, rank[nodes[twin(way_back[order[lower]])]]);
    }
  }
  DisjointSets united(count);
  for (const Index node : order) united.unite(node, order[by_rank.find(rank[node])]);
  return united;
}

}  // namespace

std::vector<std::vector<Index>> close_open_curves(const PlaneGraph& graph) {
  const std::vector<Index> nodes = find_nodes(graph);
  DisjointSets united = unite_cycles(nodes);
  std::vector<Index> block(graph.darts(), -1);
  for (Index dart = 0; dart < graph.darts(); ++dart) {
    if (nodes[dart] >= 0 && united.find(nodes[dart]) == united.find(nodes[twin(dart)])) {
      block[dart] = united.find(nodes[dart]);
    }
  }
  // Of the walks around the faces of a block alone, the outer one has the least area.
  std::vector<std::vector<Index>> loops;
  std::vector<double> areas;
  std::vector<Index> loop_of_block(graph.darts(), -1);
  std::vector<bool> walked(graph.darts());
  for (Index first = 0; first < graph.darts(); ++first) {
    if (block[first] < 0 || walked[first]) continue;
    std::vector<Index> walk;
    for (Index dart = first; !walked[dart];) {
      walked[dart] = true;
      walk.push_back(dart);
      dart = graph.next(dart);
      while (block[dart] != block[first]) dart = graph.clockwise_from(dart);
    }
    Index& loop = loop_of_block[block[first]];
    if (loop < 0) {
      loop = std::ssize(loops);
      loops.emplace_back();
      areas.push_back(infinity);
    }
    if (const double area = graph.area(walk); area < areas[loop]) {
      areas[loop] = area;
      loops[loop] = std::move(walk);
    }
  }
  return loops;
}

}  // namespace qibem
