#pragma once

#include <utility>

#include "core/base/lapack.hpp"

namespace qibem {

/// c += op(a) op(b), with at most one of them transposed. BLAS pays for its call only on large
/// blocks.
void add_product(ConstMatrixView a, Op op_a, ConstMatrixView b, Op op_b, MatrixView c);

/// A change of basis T whose products pass over its large blocks of zeros.
class Transform {
 public:
  Transform() = default;
  explicit Transform(Matrix entries);

  [[nodiscard]] ConstMatrixView entries() const { return entries_; }
  /// T b.
  [[nodiscard]] Matrix on_rows(ConstMatrixView b) const;
  /// b T^T.
  [[nodiscard]] Matrix on_columns(ConstMatrixView b) const;

 private:
  Matrix entries_;
  std::vector<std::pair<Range, Range>> tiles_;  ///< rows and columns, outside which it is 0
};

}  // namespace qibem
