#pragma once

// Substitution with large factors. BLAS shares out only the right-hand sides among its threads, and
// so leaves a few of them to one. These tasks share out the rows too, in the same places on any
// number of threads.

#include "core/base/lapack.hpp"
#include "parallel/runtime/threads.hpp"

namespace qibem {

inline constexpr Index substitution_block = 256;

/// The block of a that holds these rows and columns of op(a).
template <class T>
StridedView<T> block_of(StridedView<T> a, Op op, Range rows, Range cols) {
  return op == Op::plain ? a.block(rows, cols) : a.block(cols, rows);
}

/// c -= op(a) b.
template <class T>
void subtract_product(StridedView<T> a, Op op, StridedView<T> b, StridedView<T> c) {
  const Index tall = ceil_div(c.rows, substitution_block);
  run_blas_tasks(tall * ceil_div(c.cols, substitution_block), [&](Index k) {
    const Range first{0, substitution_block};
    const Range rows = overlap(first.shifted(k % tall * first.end), {0, c.rows});
    const Range cols = overlap(first.shifted(k / tall * first.end), {0, c.cols});
    gemm(-1, block_of(a, op, rows, {0, b.rows}), op, b.column_block(cols), Op::plain, 1,
         c.block(rows, cols));
  });
}

/// b = op(t)^-1 b, for triangular t.
template <class T>
void substitute(StridedView<T> t, Triangle triangle, Op op, StridedView<T> b,
                Diagonal diagonal = Diagonal::stored) {
  if (t.rows <= substitution_block) {
    return for_each_run(run_blas_tasks, b.cols, substitution_block, [&](Range cols) {
      trsm(Side::left, t, triangle, op, b.column_block(cols), diagonal);
    });
  }
  const Index cut = round_up(t.rows / 2, substitution_block);
  Range first{0, cut};
  Range second{cut, t.rows};
  if ((triangle == Triangle::lower) != (op == Op::plain)) std::swap(first, second);
  substitute(t.block(first, first), triangle, op, b.row_block(first), diagonal);
  subtract_product(block_of(t, op, second, first), op, b.row_block(first), b.row_block(second));
  substitute(t.block(second, second), triangle, op, b.row_block(second), diagonal);
}

}  // namespace qibem
