#include "parallel/compressed/compressed_matrix.hpp"

#include "core/far_field/multipole.hpp"
#include "core/far_field/series.hpp"
#include "core/operator/tile_factors.hpp"
#include "core/simd/product.hpp"
#include "parallel/runtime/threads.hpp"

namespace qibem {
namespace {

std::vector<Range> leaf_ranges(const Discretisation& discretisation) {
  std::vector<Range> ranges;
  for (const auto& run : discretisation.runs()) {
    for (const Range range : cut_run(run.unknowns, leaf_unknowns)) ranges.push_back(range);
  }
  return ranges;
}

ClusterTree tree_over(const Discretisation& discretisation, const std::vector<Range>& ranges) {
  std::vector<Disc> discs(ranges.size());
  run_in_parallel(std::ssize(ranges),
                  [&](Index k) { discs[k] = discretisation.support(ranges[k]); });
  return {discs, 1, run_in_parallel};
}

}  // namespace

CompressedMatrix::CompressedMatrix(const Discretisation& discretisation)
    : discretisation_(discretisation),
      ranges_(leaf_ranges(discretisation)),
      tree_(tree_over(discretisation, ranges_)),
      interactions_(find_interactions(tree_, tree_, max_ratio)),
      blocks_(tree_.size()) {
  run_in_parallel(std::ssize(tree_.leaves()), [&](Index k) {
    const Index row = tree_.leaves()[k];
    std::ranges::sort(interactions_.near[row]);
    for (const Index col : interactions_.near[row]) {
      if (col > row) break;
      Matrix& block = blocks_[row].emplace_back(unknowns(row).size(), unknowns(col).size());
      discretisation_.near_block(unknowns(row), unknowns(col), block);
    }
  });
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
  const auto moments_of = [&](Index leaf) {
    thread_local Scratch room;
    const MatrixView moments = room.matrix(series_size, unknowns(leaf).size());
    discretisation_.moments(unknowns(leaf), tree_[leaf].disc, moments);
    return moments;
  };
  Matrix y(x.rows, x.cols);
  sum_far_field(
      {tree_, tree_, interactions_, discretisation_.unit()}, x.cols,
      [&](Index leaf, MatrixView out) {
        product(moments_of(leaf), x.row_block(unknowns(leaf)), out);
      },
      [&](Index leaf, ConstMatrixView locals) {
        const MatrixView own = y.view().row_block(unknowns(leaf));
        add_near(leaf, x, own);
        add_transposed_product(-1 / (2 * pi), moments_of(leaf), locals, own);
      },
      run_in_parallel);
  return y;
}

}  // namespace qibem
