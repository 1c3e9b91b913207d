#pragma once

// Matrix products with a short inner dimension. Each entry is the same chain of multiply-adds
// wherever it lies in the block, and whichever factor comes first.

#include "core/base/matrix.hpp"

namespace qibem {

enum class Write {
  assign,
  add,
  stream,  ///< assigns past the cache; finish_streaming() must follow before another thread reads
};

/// c = a b.
void product(ConstMatrixView a, ConstMatrixView b, MatrixView c, Write write = Write::assign);
/// c = a b^T.
void outer_product(ConstMatrixView a, ConstMatrixView b, MatrixView c, Write write = Write::assign);

/// c += scale a^T b. Unlike in the others, its rounding depends on the shape of c.
void add_transposed_product(double scale, ConstMatrixView a, ConstMatrixView b, MatrixView c);

void finish_streaming();

}  // namespace qibem
