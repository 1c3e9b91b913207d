#include "parallel/compressed/transform.hpp"

#include "core/simd/product.hpp"

namespace qibem {

void add_product(ConstMatrixView a, Op op_a, ConstMatrixView b, Op op_b, MatrixView c) {
  const Index inner = op_a == Op::plain ? a.cols : a.rows;
  if (std::min(c.rows, c.cols) >= 16 && inner >= 40 && c.rows * c.cols * inner > 64000)
    return gemm(1, a, op_a, b, op_b, 1, c);
  if (op_a == Op::transposed) return add_transposed_product(1, a, b, c);
  (op_b == Op::plain ? product : outer_product)(a, b, c, Write::add);
}

Transform::Transform(Matrix entries) : entries_(std::move(entries)) {
  constexpr Index least_gap = 8;
  const Index height = std::max<Index>(16, round_up(entries_.rows() / 6, 8));
  for (Index first = 0; first < entries_.rows(); first += height) {
    const Range rows{first, std::min(entries_.rows(), first + height)};
    for (Index j = 0; j < entries_.cols(); ++j) {
      const auto column = entries_.view().row_block(rows).column(j);
      if (std::ranges::all_of(column, [](double entry) { return entry == 0; })) continue;
      if (tiles_.empty() || tiles_.back().first != rows || tiles_.back().second.end + least_gap < j)
        tiles_.emplace_back(rows, Range{j, j});
      tiles_.back().second.end = j + 1;
    }
  }
}

Matrix Transform::on_rows(ConstMatrixView b) const {
  Matrix c(entries_.rows(), b.cols);
  for (const auto& [rows, cols] : tiles_) {
    add_product(entries().block(rows, cols), Op::plain, b.row_block(cols), Op::plain,
                c.view().row_block(rows));
  }
  return c;
}

Matrix Transform::on_columns(ConstMatrixView b) const {
  Matrix c(b.rows, entries_.rows());
  for (const auto& [rows, cols] : tiles_) {
    add_product(b.column_block(cols), Op::plain, entries().block(rows, cols), Op::transposed,
                c.view().column_block(rows));
  }
  return c;
}

}  // namespace qibem
