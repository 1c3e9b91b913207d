#pragma once

#include <optional>

#include "core/base/matrix.hpp"

namespace qibem {

/// As signed_cholesky() on the lower triangle, but in tasks, and so with the same bits on any
/// number of threads.
[[nodiscard]] std::optional<Index> tiled_cholesky(MatrixView a, Index definite);

}  // namespace qibem
