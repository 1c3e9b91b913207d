#pragma once

#include <utility>

#include "core/base/matrix.hpp"

namespace qibem {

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
