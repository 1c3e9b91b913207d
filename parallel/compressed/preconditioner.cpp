#include "parallel/compressed/preconditioner.hpp"

#include "core/base/lapack.hpp"
#include "core/far_field/series.hpp"
#include "core/simd/product.hpp"
#include "parallel/dense/dense_matrix.hpp"
#include "parallel/runtime/threads.hpp"

namespace qibem {
namespace {

using Pair = std::pair<Index, Index>;
using Factors = Preconditioner::Factors;

/// Couplings between functions of unit energy below this are dropped.
constexpr double coupling_tolerance = 1e-5;
constexpr double series_tolerance = 1e-11;

Matrix times(ConstMatrixView a, Op op_a, ConstMatrixView b, Op op_b) {
  Matrix c(op_a == Op::plain ? a.rows : a.cols, op_b == Op::plain ? b.cols : b.rows);
  if (op_a == Op::transposed) {
    thread_local Scratch room;
    const MatrixView turned = room.matrix(a.cols, a.rows);
    transpose(a, turned);
    a = turned;
  }
  (op_b == Op::plain ? product : outer_product)(a, b, c, Write::assign);
  return c;
}

/// The blocks between clusters that are not well separated, with the later cluster as the row.
struct Blocks {
  std::vector<Pair> pairs;  ///< sorted
  std::vector<Matrix> blocks;

  [[nodiscard]] const Matrix* find(Pair pair) const {
    const auto at = std::ranges::lower_bound(pairs, pair);
    return at != pairs.end() && *at == pair ? &blocks[at - pairs.begin()] : nullptr;
  }
};

/// The sweep from the deepest level to the root. A leaf above the current level takes part with
/// all its functions, whitened; a cluster below it with its coarse ones.
class Sweep {
 public:
  Sweep(const CompressedMatrix& matrix, std::vector<Factors>& factors)
      : matrix_(matrix), tree_(matrix.tree()), factors_(factors), moments_(tree_.size()) {}

  void run() {
    run_blas_tasks(std::ssize(tree_.leaves()), [&](Index k) {
      const Index leaf = tree_.leaves()[k];
      set_whitening(leaf, matrix_.block(leaf, leaf));
    });
    for (Index depth = std::ssize(tree_.levels()); depth-- > 0;) sweep_level(depth);
  }

 private:
  void set_whitening(Index node, Matrix block) {
    if (const std::optional<Index> pivot = invert_cholesky(block)) {
      throw Breakdown(
          "the compressed matrix is not definite to rounding: some gap or cusp is too narrow for "
          "the elements beside it; refine the mesh at a gap, or grade it less at a cusp",
          unknown_of(node, *pivot));
    }
    factors_[node].whiten = std::move(block);
  }

  /// The unknown that weighs most in one of a cluster's functions, before they are whitened.
  [[nodiscard]] Index unknown_of(Index node, Index function) const {
    if (tree_[node].leaf()) return matrix_.unknowns(node).begin + function;
    const Index first = tree_[node].first_child;
    const Index child = slot(node, first).contains(function) ? first : first + 1;
    const Factors& factors = factors_[child];
    const Index own = function - slot(node, child).begin;
    return unknown_of(child, largest_entry(factors.coarse.column(own)));
  }

  [[nodiscard]] bool finished(Index node) const { return node >= level_.end; }
  [[nodiscard]] Index functions(Index node) const {
    return finished(node) ? factors_[node].coarse.cols() : factors_[node].whiten.rows();
  }
  /// Where a successor's functions lie among those of its cluster.
  [[nodiscard]] Range slot(Index node, Index successor) const {
    const Index first = successors(tree_, node).begin;
    const Index before = successor == first ? 0 : functions(first);
    return {before, before + functions(successor)};
  }
  [[nodiscard]] Index gathered(Index node) const {
    return slot(node, successors(tree_, node).end - 1).end;
  }

  /// The moments of a cluster's whitened functions, before it is finished.
  [[nodiscard]] Matrix whitened_moments(Index node) const {
    Matrix moments(series_size, factors_[node].whiten.rows());
    if (tree_[node].leaf()) {
      matrix_.discretisation().moments(matrix_.unknowns(node), tree_[node].disc, moments);
    } else {
      for (const Index child : {tree_[node].first_child, tree_[node].first_child + 1}) {
        shift_moments(tree_[child].disc, tree_[node].disc, moments_[child],
                      moments.view().column_block(slot(node, child)));
      }
    }
    return times(moments, Op::plain, factors_[node].whiten, Op::transposed);
  }

  /// The block of two successors: kept from the level below, or from their moments.
  void successor_block(Index a, Index b, MatrixView out) const {
    if (const Matrix* block = below_.find({std::max(a, b), std::min(a, b)})) {
      return a > b ? copy(*block, out) : transpose(*block, out);
    }
    const Matrix leaf_a = finished(a) ? Matrix() : whitened_moments(a);
    const Matrix leaf_b = finished(b) ? Matrix() : whitened_moments(b);
    interaction(tree_[a].disc, finished(a) ? moments_[a] : leaf_a, tree_[b].disc,
                finished(b) ? moments_[b] : leaf_b, matrix_.discretisation().unit(),
                series_tolerance, out);
  }

  void whiten_parent(Index node) {
    const Index first = tree_[node].first_child;
    Matrix block(gathered(node), gathered(node));
    for (Index i = 0; i < block.rows(); ++i) block(i, i) = 1;
    successor_block(first + 1, first, block.view().block(slot(node, first + 1), slot(node, first)));
    set_whitening(node, std::move(block));
  }

  [[nodiscard]] Matrix whitened_block(Index row, Index col) const {
    const bool leaves = tree_[row].leaf() && tree_[col].leaf();
    Matrix block = leaves ? matrix_.block(row, col) : Matrix(gathered(row), gathered(col));
    const Range rows = successors(tree_, row);
    const Range cols = successors(tree_, col);
    for (Index a = rows.begin; a < rows.end && !leaves; ++a) {
      for (Index b = cols.begin; b < cols.end; ++b) {
        successor_block(a, b, block.view().block(slot(row, a), slot(col, b)));
      }
    }
    if (leaves || !tree_[row].leaf())
      block = times(factors_[row].whiten, Op::plain, block, Op::plain);
    if (leaves || !tree_[col].leaf())
      block = times(block, Op::plain, factors_[col].whiten, Op::transposed);
    return block;
  }

  /// Finds the coarse functions: those that the neighbours' blocks or the far field feel.
  void coarsen(Index node, const Blocks& blocks, std::span<const Index> own_blocks) {
    const Matrix moments = whitened_moments(node);
    Matrix felt = moments;
    double weight = 1;  // the root of the energy of term k outside the circle of the far field
    for (Index k = 1; k < series_terms; ++k) {
      weight *= max_ratio;
      const double scale = weight / std::sqrt(2 * pi * static_cast<double>(k));
      for (Index j = 0; j < felt.cols(); ++j) {
        felt(k, j) *= scale;
        felt(series_terms + k, j) *= scale;
      }
    }
    Matrix gram(felt.cols(), felt.cols());
    syrk(1, felt, Op::transposed, Triangle::lower, gram);
    for (const Index k : own_blocks) {
      syrk(1, blocks.blocks[k], blocks.pairs[k].first == node ? Op::plain : Op::transposed,
           Triangle::lower, gram);
    }
    factors_[node].coarse = dominant_range(gram, coupling_tolerance * coupling_tolerance);
    moments_[node] = times(moments, Op::plain, factors_[node].coarse, Op::plain);
  }

  void sweep_level(Index depth) {
    level_ = tree_.levels()[depth];
    run_blas_tasks(level_.size(), [&](Index k) {
      if (!tree_[level_.begin + k].leaf()) whiten_parent(level_.begin + k);
    });
    if (depth == 0) {
      factors_[0].coarse = Matrix(factors_[0].whiten.rows(), 0);
      return;
    }

    Blocks here;
    for (const Pair& pair : matrix_.interactions().unseparated[depth]) {
      if (pair.first > pair.second) here.pairs.push_back(pair);
    }
    std::ranges::sort(here.pairs);
    here.blocks.resize(here.pairs.size());
    run_blas_tasks(std::ssize(here.pairs), [&](Index k) {
      here.blocks[k] = whitened_block(here.pairs[k].first, here.pairs[k].second);
    });
    run_in_parallel(std::ssize(below_.blocks), [&](Index k) { below_.blocks[k] = Matrix(); });

    std::vector<std::vector<Index>> own_blocks(level_.size());
    for (Index k = 0; k < std::ssize(here.pairs); ++k) {
      for (const Index node : {here.pairs[k].first, here.pairs[k].second}) {
        if (level_.contains(node)) own_blocks[node - level_.begin].push_back(k);
      }
    }
    run_blas_tasks(level_.size(), [&](Index k) {
      const Index node = level_.begin + k;
      coarsen(node, here, own_blocks[k]);
      if (tree_[node].leaf()) return;
      moments_[tree_[node].first_child] = moments_[tree_[node].first_child + 1] = Matrix();
    });
    run_blas_tasks(std::ssize(here.pairs), [&](Index k) {
      const auto [row, col] = here.pairs[k];
      Matrix& block = here.blocks[k];
      if (level_.contains(row))
        block = times(factors_[row].coarse, Op::transposed, block, Op::plain);
      if (level_.contains(col)) block = times(block, Op::plain, factors_[col].coarse, Op::plain);
    });
    below_ = std::move(here);
  }

  const CompressedMatrix& matrix_;
  const ClusterTree& tree_;
  std::vector<Factors>& factors_;
  std::vector<Matrix> moments_;  ///< of the coarse functions of the level below
  Range level_;
  Blocks below_;
};

}  // namespace

Preconditioner::Preconditioner(const CompressedMatrix& matrix)
    : matrix_(matrix), factors_(matrix.tree().size()) {
  Sweep(matrix, factors_).run();
}

Matrix Preconditioner::apply(ConstMatrixView r) const {
  // With W = whiten and Q = coarse, a cluster's inverse is W^T (1 - Q Q^T + Q P Q^T) W, where P
  // is the inverse of everything above it. `shares` holds each parent's children's coarse parts.
  const ClusterTree& tree = matrix_.tree();
  std::vector<Matrix> whitened(tree.size());
  std::vector<Matrix> shares(tree.size());
  const auto share_of = [&](Index node) {
    const Index parent = tree[node].parent;
    const Index first = tree[parent].first_child;
    const Index before = node == first ? 0 : factors_[first].coarse.cols();
    return shares[parent].view().row_block({before, before + factors_[node].coarse.cols()});
  };
  const auto for_level = [&](Range level, const std::function<void(Index)>& body) {
    run_in_parallel(level.size(), [&](Index k) { body(level.begin + k); });
  };

  for (auto level = tree.levels().rbegin(); level != tree.levels().rend(); ++level) {
    for_level(*level, [&](Index node) {
      const Factors& own = factors_[node];
      if (tree[node].leaf()) {
        whitened[node] =
            times(own.whiten, Op::plain, r.row_block(matrix_.unknowns(node)), Op::plain);
        return;
      }
      shares[node] = Matrix(own.whiten.rows(), r.cols);
      for (const Index child : {tree[node].first_child, tree[node].first_child + 1}) {
        add_transposed_product(1, factors_[child].coarse, whitened[child], share_of(child));
      }
      whitened[node] = times(own.whiten, Op::plain, shares[node], Op::plain);
    });
  }

  Matrix x(r.rows, r.cols);
  for (const Range level : tree.levels()) {
    for_level(level, [&](Index node) {
      const Factors& own = factors_[node];
      if (node > 0) product(own.coarse, share_of(node), whitened[node], Write::add);
      // The children need the solution for their coarse parts less what they passed up.
      const MatrixView out =
          tree[node].leaf() ? x.view().row_block(matrix_.unknowns(node)) : shares[node].view();
      for (Index j = 0; j < out.cols; ++j) {
        for (double& value : out.column(j)) value = -value;
      }
      add_transposed_product(1, own.whiten, whitened[node], out);
      whitened[node] = Matrix();
    });
  }
  return x;
}

}  // namespace qibem
