#include "parallel/compressed/tiled_cholesky.hpp"

#include "core/base/lapack.hpp"
#include "parallel/runtime/threads.hpp"

namespace qibem {

std::optional<Index> tiled_cholesky(MatrixView a, Index definite) {
  const Index width = a.rows < 2000 ? 96 : 256;
  std::vector<Range> tiles;
  for (const Range sign : {Range{0, definite}, Range{definite, a.rows}}) {
    for (Index first = sign.begin; first < sign.end; first += width)
      tiles.push_back({first, std::min(sign.end, first + width)});
  }
  // The Schur complement of the positive rows is negated as it is formed.
  negate(a.block({definite, a.rows}, {definite, a.rows}));
  for (Index k = 0; k < std::ssize(tiles); ++k) {
    const Range own = tiles[k];
    const std::span<const Range> later = std::span(tiles).subspan(k + 1);
    std::optional<Index> pivot;
    run_blas_tasks(1, [&](Index) { pivot = cholesky(a.block(own, own), Triangle::lower); });
    if (pivot) return own.begin + *pivot;
    run_blas_tasks(std::ssize(later), [&](Index i) {
      trsm(Side::right, a.block(own, own), Triangle::lower, Op::transposed, a.block(later[i], own));
    });
    run_blas_tasks(std::ssize(later), [&](Index j) {
      // Long and short columns take turns, so that any run of them is about the same work.
      const Range cols = later[j % 2 == 0 ? j / 2 : std::ssize(later) - 1 - j / 2];
      const Range rows{cols.end, a.rows};
      const double sign = (own.begin < definite) == (cols.begin < definite) ? -1 : 1;
      syrk(sign, a.block(cols, own), Op::plain, Triangle::lower, a.block(cols, cols));
      if (rows.empty()) return;
      gemm(sign, a.block(rows, own), Op::plain, a.block(cols, own), Op::transposed, 1,
           a.block(rows, cols));
    });
  }
  return std::nullopt;
}

}  // namespace qibem
