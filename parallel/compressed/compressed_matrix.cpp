#include "parallel/compressed/compressed_matrix.hpp"

#include <map>

#include "core/base/sorted.hpp"
#include "core/far_field/multipole.hpp"
#include "core/far_field/series.hpp"
#include "core/operator/tile_factors.hpp"
#include "core/simd/product.hpp"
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

/// Calls visit(range, where) for each range of some bundles, with its place when they are numbered
/// one after another.
template <class Visit>
void for_each_range(std::span<const Bundle> bundles, const Visit& visit) {
  Range where;
  for (const Bundle& bundle : bundles) {
    for (const Range range : bundle.ranges) {
      where = {where.end, where.end + range.size()};
      visit(range, where);
    }
  }
}

}  // namespace

CompressedMatrix::CompressedMatrix(const Discretisation& discretisation)
    : discretisation_(discretisation),
      bundles_(discretisation.bundles()),
      ranges_(ranges_of(bundles_)),
      tree_(tree_over(discretisation, bundles_)),
      zones_(shared_zones(discretisation, bundles_, tree_)),
      interactions_(find_interactions(
          tree_, tree_, max_ratio,
          [&](Index a, Index b) { return a == b || intersect(zones_[a], zones_[b]); })),
      blocks_(tree_.size()) {
  run_in_parallel(std::ssize(tree_.leaves()), [&](Index k) {
    const Index row = tree_.leaves()[k];
    std::ranges::sort(interactions_.near[row]);
    for (const Index col : interactions_.near[row]) {
      if (col > row) break;
      Matrix& block = blocks_[row].emplace_back(unknowns(row).size(), unknowns(col).size());
      discretisation_.bundle_block(bundle(row), bundle(col), block);
    }
  });
}

Index CompressedMatrix::original(Index unknown) const {
  Index found = 0;
  for_each_range(bundles_, [&](Range range, Range where) {
    if (where.contains(unknown)) found = range.begin + unknown - where.begin;
  });
  return found;
}

Matrix CompressedMatrix::bundled(ConstMatrixView x) const {
  Matrix y(x.rows, x.cols);
  for_each_range(bundles_, [&](Range range, Range where) {
    copy(x.row_block(range), y.view().row_block(where));
  });
  return y;
}

Matrix CompressedMatrix::unbundled(ConstMatrixView x) const {
  Matrix y(x.rows, x.cols);
  for_each_range(bundles_, [&](Range range, Range where) {
    copy(x.row_block(where), y.view().row_block(range));
  });
  return y;
}

void CompressedMatrix::moments(Index leaf, Index zone, MatrixView out) const {
  for_each_range({&bundle(leaf), 1}, [&](Range range, Range where) {
    discretisation_.moments_in(zone, range, tree_[leaf].disc, out.column_block(where));
  });
  const double factor = std::sqrt(discretisation_.weight(zone));
  for (Index j = 0; j < out.cols && factor != 1; ++j) {
    for (double& value : out.column(j)) value *= factor;
  }
}

const Matrix& CompressedMatrix::block(Index row, Index col) const {
  const std::vector<Index>& near = interactions_.near[row];
  return blocks_[row][std::ranges::lower_bound(near, col) - near.begin()];
}

void CompressedMatrix::add_near(Index leaf, ConstMatrixView x, MatrixView y) const {
  for (const Index other : interactions_.near[leaf]) {
    if (other <= leaf) {
      product(block(leaf, other), x.row_block(unknowns(other)), y, Write::add);
    } else {
      add_transposed_product(1, block(other, leaf), x.row_block(unknowns(other)), y);
    }
  }
}

Matrix CompressedMatrix::apply(ConstMatrixView x) const {
  // The leaves' moments are cheap enough to form again, and would take as much room as the blocks.
  const auto for_each_zone = [&](Index leaf, const auto& use) {
    thread_local Scratch room;
    const MatrixView own = room.matrix(series_size, unknowns(leaf).size());
    Range columns{0, x.cols};
    for (const Index zone : zones_[leaf]) {
      moments(leaf, zone, own);
      use(own, std::exchange(columns, columns.shifted(x.cols)));
    }
  };
  Matrix y(x.rows, x.cols);
  sum_far_field(
      {tree_, tree_, interactions_, discretisation_.unit(), zones_}, x.cols,
      [&](Index leaf, MatrixView out) {
        for_each_zone(leaf, [&](ConstMatrixView own, Range columns) {
          product(own, x.row_block(unknowns(leaf)), out.column_block(columns));
        });
      },
      [&](Index leaf, ConstMatrixView locals) {
        const MatrixView rows = y.view().row_block(unknowns(leaf));
        add_near(leaf, x, rows);
        for_each_zone(leaf, [&](ConstMatrixView own, Range columns) {
          add_transposed_product(-1 / (2 * pi), own, locals.column_block(columns), rows);
        });
      },
      run_in_parallel);
  return y;
}

}  // namespace qibem
