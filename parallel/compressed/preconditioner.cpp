#include "parallel/compressed/preconditioner.hpp"

#include <numeric>

#include "core/base/lapack.hpp"
#include "core/base/sorted.hpp"
#include "core/base/unfilled.hpp"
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
/// A potential may have no energy, or only rounding, until its neighbours join it. It is lent this
/// share of its scale: the first for a wide unknown, and the second for any other.
constexpr double lent_to_wide = 1e-6;
constexpr double lent_to_others = 1e-14;

Matrix times(ConstMatrixView a, Op op_a, ConstMatrixView b, Op op_b) {
  Matrix c(op_a == Op::plain ? a.rows : a.cols, op_b == Op::plain ? b.cols : b.rows);
  // BLAS pays for its call on large blocks, which only the factorisation has.
  if (std::min({c.rows(), c.cols(), op_a == Op::plain ? a.cols : a.rows}) >= 40) {
    gemm(1, a, op_a, b, op_b, 0, c);
    return c;
  }
  if (op_a == Op::transposed) {
    thread_local Scratch room;
    const MatrixView turned = room.matrix(a.cols, a.rows);
    transpose(a, turned);
    a = turned;
  }
  (op_b == Op::plain ? product : outer_product)(a, b, c, Write::assign);
  return c;
}

/// Scales term k by the root of its energy outside the circle of the far field.
void weigh_far_field(MatrixView moments) {
  double weight = 1;
  for (Index k = 1; k < series_terms; ++k) {
    weight *= max_ratio;
    const double scale = weight / std::sqrt(2 * pi * static_cast<double>(k));
    for (Index j = 0; j < moments.cols; ++j) {
      moments(k, j) *= scale;
      moments(series_terms + k, j) *= scale;
    }
  }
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

/// A cluster while it is being factorised. The positive functions come first.
struct Working {
  Matrix whiten;  ///< L^-1, with L J L^T the cluster's own block
  Index positive = 0;
  Matrix coarse;  ///< orthonormal columns: the combinations that pass to the parent
  Index coarse_positive = 0;
};

/// The sweep from the deepest level to the root. A leaf above the current level takes part with
/// all its functions, whitened; a cluster below it with its coarse ones.
class Sweep {
 public:
  Sweep(const CompressedMatrix& matrix, std::vector<Factors>& factors)
      : matrix_(matrix),
        tree_(matrix.tree()),
        factors_(factors),
        working_(tree_.size()),
        moments_(tree_.size()) {}

  void run() {
    run_blas_tasks(std::ssize(tree_.leaves()), [&](Index k) { whiten_leaf(tree_.leaves()[k]); });
    for (Index depth = std::ssize(tree_.levels()); depth-- > 0;) sweep_level(depth);
  }

 private:
  /// order[k] is the function in row k of the block.
  void set_whitening(Index node, Matrix block, Index positive, std::span<const Index> order = {}) {
    if (const std::optional<Index> pivot = invert_cholesky(block, positive)) {
      throw Breakdown(
          "the compressed matrix is not definite to rounding: some gap or cusp is too narrow for "
          "the elements beside it; refine the mesh at a gap, or grade it less at a cusp",
          matrix_.original(unknown_of(node, order.empty() ? *pivot : order[*pivot])));
    }
    Matrix& whiten = working_[node].whiten = block;
    for (Index k = 0; k < std::ssize(order); ++k)
      std::ranges::copy(block.column(k), whiten.column(order[k]).begin());
    working_[node].positive = positive;
  }

  void whiten_leaf(Index leaf) {
    const Discretisation& discretisation = matrix_.discretisation();
    const Bundle& bundle = matrix_.bundle(leaf);
    Matrix block = matrix_.block(leaf, leaf);
    Index positive = 0;
    Index k = 0;
    for (const Range range : bundle.ranges) {
      for (Index i = range.begin; i < range.end; ++i, ++k) {
        if (i < discretisation.definite()) {
          ++positive;
        } else {
          block(k, k) -= (bundle.wide ? lent_to_wide : lent_to_others) *
                         std::pow(discretisation.scales()[i], 2);
        }
      }
    }
    set_whitening(leaf, std::move(block), positive);
  }

  /// The unknown that weighs most in one of a cluster's functions, before they are whitened.
  [[nodiscard]] Index unknown_of(Index node, Index function) const {
    if (tree_[node].leaf()) return matrix_.unknowns(node).begin + function;
    const Index first = tree_[node].first_child;
    const Index child = slot(node, first).contains(function) ? first : first + 1;
    const Matrix& functions = factors_[child].functions;
    Matrix weights(functions.cols(), 1);
    transpose(
        functions.view().row_block(Range{function, function + 1}.shifted(-slot(node, child).begin)),
        weights);
    return unknown_of(child, largest_entry(weights.column(0)));
  }

  [[nodiscard]] bool finished(Index node) const { return node >= level_.end; }
  [[nodiscard]] Index functions(Index node) const {
    return finished(node) ? factors_[node].coarse : working_[node].whiten.rows();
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

  /// The moments of a cluster's whitened functions in each of its zones, before it is finished.
  [[nodiscard]] std::vector<Matrix> whitened_moments(Index node) const {
    const std::span<const Index> zones = matrix_.zones(node);
    std::vector<Matrix> moments(zones.size(), Matrix(series_size, working_[node].whiten.rows()));
    if (tree_[node].leaf()) {
      for (std::size_t k = 0; k < zones.size(); ++k) matrix_.moments(node, zones[k], moments[k]);
    } else {
      for (const Index child : {tree_[node].first_child, tree_[node].first_child + 1}) {
        for_each_common(matrix_.zones(child), zones, [&](Index i, Index k) {
          shift_moments(tree_[child].disc, tree_[node].disc, moments_[child][i],
                        moments[k].view().column_block(slot(node, child)));
        });
      }
    }
    for (Matrix& one : moments) one = times(one, Op::plain, working_[node].whiten, Op::transposed);
    return moments;
  }

  /// Adds the block of two successors: kept from the level below, or from their moments.
  void successor_block(Index a, Index b, MatrixView out) const {
    thread_local Scratch room;
    if (const Matrix* block = below_.find({std::max(a, b), std::min(a, b)})) {
      return a > b ? copy(*block, out) : transpose(*block, out);
    }
    if (!intersect(matrix_.zones(a), matrix_.zones(b))) return;
    const std::vector<Matrix> leaf_a = finished(a) ? std::vector<Matrix>() : whitened_moments(a);
    const std::vector<Matrix> leaf_b = finished(b) ? std::vector<Matrix>() : whitened_moments(b);
    const MatrixView term = room.matrix(out.rows, out.cols);
    for_each_common(matrix_.zones(a), matrix_.zones(b), [&](Index i, Index j) {
      interaction(tree_[a].disc, (finished(a) ? moments_[a] : leaf_a)[i], tree_[b].disc,
                  (finished(b) ? moments_[b] : leaf_b)[j], matrix_.discretisation().unit(),
                  series_tolerance, term);
      for (Index l = 0; l < out.cols; ++l) {
        for (Index k = 0; k < out.rows; ++k) out(k, l) += term(k, l);
      }
    });
  }

  void whiten_parent(Index node) {
    const Index first = tree_[node].first_child;
    const Index count = gathered(node);
    Matrix across(functions(first + 1), functions(first));
    successor_block(first + 1, first, across);
    std::vector<Index> order(count);
    std::iota(order.begin(), order.end(), 0);
    const Index before = working_[first].coarse_positive;
    const Index positive = before + working_[first + 1].coarse_positive;
    const auto second = order.begin() + across.cols();
    std::rotate(order.begin() + before, second, second + (positive - before));
    Matrix block(count, count);
    for (Index j = 0; j < count; ++j) {
      block(j, j) = j < positive ? 1 : -1;
      for (Index i = j + 1; i < count; ++i) {
        const auto [low, high] = std::minmax(order[i], order[j]);
        if (low < across.cols() && high >= across.cols())
          block(i, j) = across(high - across.cols(), low);
      }
    }
    set_whitening(node, std::move(block), positive, order);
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
      block = times(working_[row].whiten, Op::plain, block, Op::plain);
    if (leaves || !tree_[col].leaf())
      block = times(block, Op::plain, working_[col].whiten, Op::transposed);
    return block;
  }

  /// Finds the coarse functions: those that the neighbours' blocks or the far field feel.
  void coarsen(Index node, const Blocks& blocks, std::span<const Index> own_blocks) {
    Working& own = working_[node];
    std::vector<Matrix> moments = whitened_moments(node);
    std::vector<Matrix> felt = moments;
    for (Matrix& one : felt) weigh_far_field(one);
    const Index count = own.whiten.rows();
    const std::array signs{Range{0, own.positive}, Range{own.positive, count}};
    std::array<Matrix, 2> bases;
    std::array<Index, 2> ranks{};
    for (int sign = 0; sign < 2; ++sign) {
      const Range part = signs[sign];
      Matrix& gram = bases[sign] = Matrix(part.size(), part.size());
      if (part.empty()) continue;
      for (const Matrix& one : felt)
        syrk(1, one.view().column_block(part), Op::transposed, Triangle::lower, gram);
      for (const Index k : own_blocks) {
        const ConstMatrixView block = blocks.blocks[k];
        const bool rows = blocks.pairs[k].first == node;
        syrk(1, rows ? block.row_block(part) : block.column_block(part),
             rows ? Op::plain : Op::transposed, Triangle::lower, gram);
      }
      ranks[sign] = split_range(gram, coupling_tolerance * coupling_tolerance);
    }
    own.coarse_positive = ranks[0];
    own.coarse = Matrix(count, ranks[0] + ranks[1]);
    const std::array turned{
        times(bases[0], Op::transposed, own.whiten.view().row_block(signs[0]), Op::plain),
        times(bases[1], Op::transposed, own.whiten.view().row_block(signs[1]), Op::plain)};
    Factors& kept = factors_[node] = {std::exchange(own.whiten, {}), own.coarse.cols()};
    for (Index sign = 0, coarse = 0, fine = kept.coarse; sign < 2; ++sign) {
      const Index rank = ranks[sign];
      const ConstMatrixView rows = turned[sign];
      copy(bases[sign].view().column_block({0, rank}),
           own.coarse.view().block(signs[sign], {coarse, coarse + rank}));
      copy(rows.row_block({0, rank}), kept.functions.view().row_block({coarse, coarse + rank}));
      copy(rows.row_block({rank, rows.rows}), kept.functions.view().row_block({fine, count}));
      coarse += rank;
      fine += rows.rows - rank;
    }
    for (Matrix& one : moments) one = times(one, Op::plain, own.coarse, Op::plain);
    moments_[node] = std::move(moments);
  }

  void sweep_level(Index depth) {
    level_ = tree_.levels()[depth];
    run_blas_tasks(level_.size(), [&](Index k) {
      if (!tree_[level_.begin + k].leaf()) whiten_parent(level_.begin + k);
    });
    if (depth == 0) {
      factors_[0].functions = std::move(working_[0].whiten);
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
      moments_[tree_[node].first_child] = moments_[tree_[node].first_child + 1] = {};
    });
    run_blas_tasks(std::ssize(here.pairs), [&](Index k) {
      const auto [row, col] = here.pairs[k];
      Matrix& block = here.blocks[k];
      if (level_.contains(row))
        block = times(working_[row].coarse, Op::transposed, block, Op::plain);
      if (level_.contains(col)) block = times(block, Op::plain, working_[col].coarse, Op::plain);
    });
    for (Index node = level_.begin; node < level_.end; ++node) working_[node].coarse = Matrix();
    below_ = std::move(here);
  }

  const CompressedMatrix& matrix_;
  const ClusterTree& tree_;
  std::vector<Factors>& factors_;
  std::vector<Working> working_;
  std::vector<std::vector<Matrix>> moments_;  ///< of the coarse functions of the level below
  Range level_;
  Blocks below_;
};

}  // namespace

Preconditioner::Preconditioner(const CompressedMatrix& matrix)
    : matrix_(matrix), factors_(matrix.tree().size()) {
  Sweep(matrix, factors_).run();
}

Matrix Preconditioner::apply(ConstMatrixView r) const {
  // On the way up, each cluster tests r with its functions, and its parent takes the coarse rows.
  // On the way down, those are replaced by the parent's answer for them.
  const ClusterTree& tree = matrix_.tree();
  std::vector<Index> first_row{0};
  for (const Factors& own : factors_) first_row.push_back(first_row.back() + own.functions.rows());
  Unfilled<double> room(first_row.back() * r.cols);
  const auto tested = [&](Index node) {
    const Index rows = factors_[node].functions.rows();
    return MatrixView{room.data() + first_row[node] * r.cols, rows, r.cols, rows};
  };
  // Calls visit(columns, rows) for the parts of what a cluster is given.
  const auto for_each_part = [&](Index node, const auto& all, const auto& visit) {
    const ConstMatrixView functions = factors_[node].functions;
    if (tree[node].leaf()) return visit(functions, all.row_block(matrix_.unknowns(node)));
    Range columns;
    for (const Index child : {tree[node].first_child, tree[node].first_child + 1}) {
      columns = {columns.end, columns.end + factors_[child].coarse};
      visit(functions.column_block(columns), tested(child).row_block({0, columns.size()}));
    }
  };
  const auto for_level = [&](Range level, const std::function<void(Index)>& body) {
    run_in_parallel(level.size(), [&](Index k) { body(level.begin + k); });
  };

  for (std::size_t depth = tree.levels().size(); depth-- > 0;) {
    for_level(tree.levels()[depth], [&](Index node) {
      set_zero(tested(node));
      for_each_part(node, r, [&](ConstMatrixView functions, ConstMatrixView given) {
        product(functions, given, tested(node), Write::add);
      });
    });
  }
  Matrix x(r.rows, r.cols);
  for (const Range level : tree.levels()) {
    for_level(level, [&](Index node) {
      for_each_part(node, x.view(), [&](ConstMatrixView functions, MatrixView answer) {
        set_zero(answer);
        add_transposed_product(1, functions, tested(node), answer);
      });
    });
  }
  return x;
}

}  // namespace qibem
