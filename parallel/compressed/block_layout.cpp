#include "parallel/compressed/block_layout.hpp"

#include <map>

#include "core/base/sorted.hpp"
#include "parallel/runtime/threads.hpp"

namespace qibem {
namespace {

std::vector<Range> ranges_of(std::span<const Bundle> bundles) {
  std::vector<Range> ranges;
  Index first = 0;
  for (const Bundle& bundle : bundles) {
    ranges.push_back({first, first + bundle.size()});
    first = ranges.back().end;
  }
  return ranges;
}

ClusterTree tree_over(const Discretisation& discretisation, std::span<const Bundle> bundles) {
  std::vector<Disc> discs(bundles.size());
  run_in_parallel(std::ssize(bundles), [&](Index k) {
    std::vector<Disc> own;
    for (const Range range : bundles[k].ranges) own.push_back(discretisation.support(range));
    discs[k] = own.size() == 1 ? own.front() : enclose(own, [](const Disc& disc) { return disc; });
  });
  // A cut through a curve costs the preconditioner far more than one between curves.
  const std::vector<Discretisation::Run> runs = discretisation.runs();
  const auto curve_of = [&](std::size_t k) {
    const Index first = bundles[k].ranges.front().begin;
    return std::ranges::partition_point(runs,
                                        [&](const auto& run) { return run.unknowns.end <= first; })
        ->curve;
  };
  std::vector<Disc> curves;
  for (std::size_t first = 0, end = 1; first < bundles.size(); first = end++) {
    while (end < bundles.size() && !bundles[end].wide && curve_of(end) == curve_of(first)) ++end;
    curves.resize(end, enclose(std::span(discs).subspan(first, end - first),
                               [](const Disc& disc) { return disc; }));
  }
  return {discs, 1, run_in_parallel, {curves, std::ranges::count(bundles, true, &Bundle::wide)}};
}

std::vector<std::vector<Index>> shared_zones(const Discretisation& discretisation,
                                             std::span<const Bundle> bundles,
                                             const ClusterTree& tree) {
  using Counts = std::map<Index, Index>;  // the ranges in each zone
  std::vector<Counts> counts(tree.size());
  Counts total;
  for (const Index leaf : tree.leaves()) {
    for (const Range range : bundles[tree.items(leaf).front()].ranges) {
      for (const Index zone : discretisation.zones(range)) {
        ++counts[leaf][zone];
        ++total[zone];
      }
    }
  }
  std::vector<std::vector<Index>> zones(tree.size());
  for (Index node = tree.size() - 1; node > 0; --node) {
    for (const auto& [zone, count] : std::exchange(counts[node], {})) {
      if (count == total[zone]) continue;
      zones[node].push_back(zone);
      counts[tree[node].parent][zone] += count;
    }
  }
  return zones;
}

}  // namespace

BlockLayout::BlockLayout(const Discretisation& discretisation)
    : bundles(discretisation.bundles()),
      ranges(ranges_of(bundles)),
      tree(tree_over(discretisation, bundles)),
      zones(shared_zones(discretisation, bundles, tree)),
      interactions(find_interactions(tree, tree, max_ratio, [&](Index a, Index b) {
        return a == b || intersect(zones[a], zones[b]);
      })) {
  for (std::vector<Index>& near : interactions.near) std::ranges::sort(near);
}

}  // namespace qibem
