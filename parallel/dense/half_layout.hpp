#pragma once

#include "core/base/matrix.hpp"

namespace qibem {

/// A symmetric matrix in half the memory: LAPACK's rectangular full packed format, with its
/// columns aligned. The first `cut` columns keep their lower part, and the upper triangle of the
/// remaining square lies in the room above them. Each part is an ordinary strided matrix, so the
/// factorisation is four BLAS-3 calls and no offset is ever formed in 32 bits.
struct HalfLayout {
  explicit HalfLayout(Index n) : order(n), cut(std::min(n, round_up(ceil_div(n, 2), 32))) {}

  [[nodiscard]] Index stride() const { return padded_stride(order + 8); }
  [[nodiscard]] Index entries() const { return stride() * cut; }
  /// Where entry (i, j) lies, for i >= j.
  [[nodiscard]] Index offset(Index i, Index j) const {
    return j < cut ? 8 + i + j * stride() : (j - cut) + (i - cut) * stride();
  }
  template <class T>
  [[nodiscard]] StridedView<T> leading(T* data) const {
    return {data + offset(0, 0), order, cut, stride()};
  }
  template <class T>
  [[nodiscard]] StridedView<T> trailing(T* data) const {
    return {data + offset(cut, cut), order - cut, order - cut, stride()};
  }

  Index order;
  Index cut;
};

}  // namespace qibem
