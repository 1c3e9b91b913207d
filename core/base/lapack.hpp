#pragma once

// The BLAS and LAPACK routines in use, on views. Sizes are narrowed here and nowhere else.

#include <optional>
#include <span>
#include <vector>

#include "core/base/matrix.hpp"

namespace qibem {

enum class Triangle : char { lower = 'L', upper = 'U' };
enum class Op : char { plain = 'N', transposed = 'T' };
/// With `unit`, the diagonal is 1 and is not read.
enum class Diagonal : char { stored = 'N', unit = 'U' };
enum class Side : char { left = 'L', right = 'R' };

/// A size as the 32-bit integer of the Fortran interfaces; throws if it does not fit.
int fortran_int(Index size);

/// c = alpha op(a) op(b) + beta c.
void gemm(double alpha, ConstMatrixView a, Op op_a, ConstMatrixView b, Op op_b, double beta,
          MatrixView c);
/// op(a) b.
Matrix matrix_product(ConstMatrixView a, Op op_a, ConstMatrixView b);
/// c += alpha op(a) op(a)^T, on one triangle.
void syrk(double alpha, ConstMatrixView a, Op op, Triangle triangle, MatrixView c);
/// b = op(t)^-1 b, or b op(t)^-1, for triangular t.
void trsm(Side side, ConstMatrixView t, Triangle triangle, Op op, MatrixView b,
          Diagonal diagonal = Diagonal::stored);

/// a = L L^T or U^T U in place. If a is not positive definite, the pivot at which that shows.
[[nodiscard]] std::optional<Index> cholesky(MatrixView a, Triangle triangle);
/// a = L J L^T or U^T J U in place, where J is 1 for the first `definite` rows and -1 for the rest.
[[nodiscard]] std::optional<Index> signed_cholesky(MatrixView a, Triangle triangle, Index definite);
/// a = P L U in place. False if a is singular.
[[nodiscard]] bool lu(MatrixView a, std::vector<int>& pivots);
void lu_solve(ConstMatrixView factors, const std::vector<int>& pivots, MatrixView b);

/// The same in single precision.
using SingleView = StridedView<float>;
using ConstSingleView = StridedView<const float>;
void gemm(float alpha, ConstSingleView a, Op op_a, ConstSingleView b, Op op_b, float beta,
          SingleView c);
void syrk(float alpha, ConstSingleView a, Op op, Triangle triangle, SingleView c);
void trsm(Side side, ConstSingleView t, Triangle triangle, Op op, SingleView b,
          Diagonal diagonal = Diagonal::stored);
[[nodiscard]] std::optional<Index> signed_cholesky(SingleView a, Triangle triangle, Index definite);
[[nodiscard]] bool lu(SingleView a, std::vector<int>& pivots);

/// a = L L^T in place, for a band matrix whose column j holds the entries from (j, j) down.
[[nodiscard]] bool band_cholesky(MatrixView band);
void band_cholesky_solve(ConstMatrixView factor, std::span<double> b);
/// The solution of least norm of a x = b, with a wide and destroyed. `x` starts with b. False if
/// the rows of a are dependent.
[[nodiscard]] bool least_norm_solve(MatrixView a, std::span<double> x);

/// Replaces a symmetric matrix L J L^T, given by its lower triangle, by the whole of L^-1, or
/// fails like signed_cholesky().
[[nodiscard]] std::optional<Index> invert_cholesky(MatrixView a, Index definite);
/// Replaces a semidefinite matrix, given by its lower triangle, by an orthogonal one whose first
/// columns span its range, and returns their number. Pivots below the tolerance count as 0.
Index split_range(MatrixView gram, double tolerance);
/// Replaces a symmetric matrix by its orthonormal eigenvectors, and returns its eigenvalues,
/// rising.
[[nodiscard]] std::vector<double> diagonalise(MatrixView a);

}  // namespace qibem
