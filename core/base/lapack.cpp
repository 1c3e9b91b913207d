#include "core/base/lapack.hpp"

#include <fmt/format.h>

#include <limits>

#include "core/base/errors.hpp"

// Every BLAS and LAPACK has the Fortran interface, whereas their C headers vary in name and may
// belong to another installation. The last arguments are the lengths of the character arguments.
extern "C" {
void dgemm_(const char*, const char*, const int*, const int*, const int*, const double*,
            const double*, const int*, const double*, const int*, const double*, double*,
            const int*, std::size_t, std::size_t);
void dsyrk_(const char*, const char*, const int*, const int*, const double*, const double*,
            const int*, const double*, double*, const int*, std::size_t, std::size_t);
void dtrsm_(const char*, const char*, const char*, const char*, const int*, const int*,
            const double*, const double*, const int*, double*, const int*, std::size_t, std::size_t,
            std::size_t, std::size_t);
void dpotrf_(const char*, const int*, double*, const int*, int*, std::size_t);
void dpstrf_(const char*, const int*, double*, const int*, int*, int*, const double*, double*, int*,
             std::size_t);
void dtrtri_(const char*, const char*, const int*, double*, const int*, int*, std::size_t,
             std::size_t);
void dgetrf_(const int*, const int*, double*, const int*, int*, int*);
void dgetrs_(const char*, const int*, const int*, const double*, const int*, const int*, double*,
             const int*, int*, std::size_t);
void dpbtrf_(const char*, const int*, const int*, double*, const int*, int*, std::size_t);
void dpbtrs_(const char*, const int*, const int*, const int*, const double*, const int*, double*,
             const int*, int*, std::size_t);
void dgels_(const char*, const int*, const int*, const int*, double*, const int*, double*,
            const int*, double*, const int*, int*, std::size_t);
void dgeqrf_(const int*, const int*, double*, const int*, double*, double*, const int*, int*);
void dorgqr_(const int*, const int*, const int*, double*, const int*, const double*, double*,
             const int*, int*);
void dsyev_(const char*, const char*, const int*, double*, const int*, double*, double*, const int*,
            int*, std::size_t, std::size_t);
void sgemm_(const char*, const char*, const int*, const int*, const int*, const float*,
            const float*, const int*, const float*, const int*, const float*, float*, const int*,
            std::size_t, std::size_t);
void ssyrk_(const char*, const char*, const int*, const int*, const float*, const float*,
            const int*, const float*, float*, const int*, std::size_t, std::size_t);
void strsm_(const char*, const char*, const char*, const char*, const int*, const int*,
            const float*, const float*, const int*, float*, const int*, std::size_t, std::size_t,
            std::size_t, std::size_t);
void spotrf_(const char*, const int*, float*, const int*, int*, std::size_t);
void sgetrf_(const int*, const int*, float*, const int*, int*, int*);
}

namespace qibem {
namespace {

struct Shape {
  template <class T>
  explicit Shape(StridedView<T> a)
      : rows(fortran_int(a.rows)),
        cols(fortran_int(a.cols)),
        stride(fortran_int(std::max<Index>(1, a.stride))) {}
  int rows;
  int cols;
  int stride;
};

template <class Flag>
const char* letter(const Flag& flag) {
  return reinterpret_cast<const char*>(&flag);
}

constexpr int one_column = 1;

/// The routine for entries of type T.
template <class T, class Single, class Double>
auto* routine(Single* in_single, Double* in_double) {
  if constexpr (std::is_same_v<T, float>) {
    return in_single;
  } else {
    return in_double;
  }
}

template <class T>
void any_gemm(T alpha, StridedView<const T> a, Op op_a, StridedView<const T> b, Op op_b, T beta,
              StridedView<T> c) {
  const Shape sa(a);
  const Shape sb(b);
  const Shape sc(c);
  routine<T>(sgemm_, dgemm_)(letter(op_a), letter(op_b), &sc.rows, &sc.cols,
                             op_a == Op::plain ? &sa.cols : &sa.rows, &alpha, a.data, &sa.stride,
                             b.data, &sb.stride, &beta, c.data, &sc.stride, 1, 1);
}

template <class T>
void any_syrk(T alpha, StridedView<const T> a, Op op, Triangle triangle, StridedView<T> c) {
  const Shape sa(a);
  const Shape sc(c);
  const T one = 1;
  routine<T>(ssyrk_, dsyrk_)(letter(triangle), letter(op), &sc.rows,
                             op == Op::plain ? &sa.cols : &sa.rows, &alpha, a.data, &sa.stride,
                             &one, c.data, &sc.stride, 1, 1);
}

template <class T>
void any_trsm(Side side, StridedView<const T> t, Triangle triangle, Op op, StridedView<T> b,
              Diagonal diagonal) {
  const Shape st(t);
  const Shape sb(b);
  const T one = 1;
  routine<T>(strsm_, dtrsm_)(letter(side), letter(triangle), letter(op), letter(diagonal), &sb.rows,
                             &sb.cols, &one, t.data, &st.stride, b.data, &sb.stride, 1, 1, 1, 1);
}

template <class T>
std::optional<Index> any_cholesky(StridedView<T> a, Triangle triangle) {
  const Shape s(a);
  int info = 0;
  routine<T>(spotrf_, dpotrf_)(letter(triangle), &s.rows, a.data, &s.stride, &info, 1);
  return info == 0 ? std::nullopt : std::optional<Index>(std::max(0, info - 1));
}

template <class T>
std::optional<Index> any_signed_cholesky(StridedView<T> a, Triangle triangle, Index definite) {
  const Range first{0, definite};
  const Range rest{definite, a.rows};
  if (const auto pivot = any_cholesky(a.block(first, first), triangle); pivot || rest.empty())
    return pivot;
  const bool lower = triangle == Triangle::lower;
  const StridedView<T> across = lower ? a.block(rest, first) : a.block(first, rest);
  const StridedView<T> corner = a.block(rest, rest);
  trsm(lower ? Side::right : Side::left, a.block(first, first), triangle, Op::transposed, across);
  for (Index j = 0; j < corner.cols; ++j) {
    for (Index i = lower ? j : 0; i < (lower ? corner.rows : j + 1); ++i) corner(i, j) *= -1;
  }
  syrk(1, across, lower ? Op::plain : Op::transposed, triangle, corner);
  const std::optional<Index> pivot = any_cholesky(corner, triangle);
  return pivot ? std::optional(*pivot + definite) : std::nullopt;
}

template <class T>
bool any_lu(StridedView<T> a, std::vector<int>& pivots) {
  const Shape s(a);
  pivots.resize(a.rows);
  int info = 0;
  routine<T>(sgetrf_, dgetrf_)(&s.rows, &s.cols, a.data, &s.stride, pivots.data(), &info);
  return info == 0;
}

}  // namespace

int fortran_int(Index size) {
  if (size > std::numeric_limits<int>::max()) {
    throw InputError(
        fmt::format("a matrix of order {} is beyond LAPACK; use fewer unknowns", size));
  }
  return static_cast<int>(size);
}

void gemm(double alpha, ConstMatrixView a, Op op_a, ConstMatrixView b, Op op_b, double beta,
          MatrixView c) {
  any_gemm(alpha, a, op_a, b, op_b, beta, c);
}
void gemm(float alpha, ConstSingleView a, Op op_a, ConstSingleView b, Op op_b, float beta,
          SingleView c) {
  any_gemm(alpha, a, op_a, b, op_b, beta, c);
}

void syrk(double alpha, ConstMatrixView a, Op op, Triangle triangle, MatrixView c) {
  any_syrk(alpha, a, op, triangle, c);
}
void syrk(float alpha, ConstSingleView a, Op op, Triangle triangle, SingleView c) {
  any_syrk(alpha, a, op, triangle, c);
}

void trsm(Side side, ConstMatrixView t, Triangle triangle, Op op, MatrixView b, Diagonal diagonal) {
  any_trsm(side, t, triangle, op, b, diagonal);
}
void trsm(Side side, ConstSingleView t, Triangle triangle, Op op, SingleView b, Diagonal diagonal) {
  any_trsm(side, t, triangle, op, b, diagonal);
}

std::optional<Index> cholesky(MatrixView a, Triangle triangle) { return any_cholesky(a, triangle); }

std::optional<Index> signed_cholesky(MatrixView a, Triangle triangle, Index definite) {
  return any_signed_cholesky(a, triangle, definite);
}
std::optional<Index> signed_cholesky(SingleView a, Triangle triangle, Index definite) {
  return any_signed_cholesky(a, triangle, definite);
}

bool lu(MatrixView a, std::vector<int>& pivots) { return any_lu(a, pivots); }
bool lu(SingleView a, std::vector<int>& pivots) { return any_lu(a, pivots); }

void lu_solve(ConstMatrixView factors, const std::vector<int>& pivots, MatrixView b) {
  const Shape s(factors);
  const Shape sb(b);
  int info = 0;
  dgetrs_("N", &s.rows, &sb.cols, factors.data, &s.stride, pivots.data(), b.data, &sb.stride, &info,
          1);
}

bool band_cholesky(MatrixView band) {
  const Shape s(band);
  const int below = s.rows - 1;
  int info = 0;
  dpbtrf_("L", &s.cols, &below, band.data, &s.stride, &info, 1);
  return info == 0;
}

void band_cholesky_solve(ConstMatrixView factor, std::span<double> b) {
  const Shape s(factor);
  const int below = s.rows - 1;
  int info = 0;
  dpbtrs_("L", &s.cols, &below, &one_column, factor.data, &s.stride, b.data(), &s.cols, &info, 1);
}

bool least_norm_solve(MatrixView a, std::span<double> x) {
  const Shape s(a);
  std::vector<double> work(64 * a.rows + 1);
  const int room = fortran_int(std::ssize(work));
  int info = 0;
  dgels_("N", &s.rows, &s.cols, &one_column, a.data, &s.stride, x.data(), &s.cols, work.data(),
         &room, &info, 1);
  return info == 0;
}

std::optional<Index> invert_cholesky(MatrixView a, Index definite) {
  const Shape s(a);
  if (const std::optional<Index> pivot = signed_cholesky(a, Triangle::lower, definite))
    return pivot;
  for (Index j = 1; j < a.cols; ++j) std::ranges::fill(a.column(j).first(j), 0.0);
  int info = 0;
  dtrtri_("L", "N", &s.rows, a.data, &s.stride, &info, 1, 1);  // its diagonal is positive
  return std::nullopt;
}

Index split_range(MatrixView gram, double tolerance) {
  const Shape s(gram);
  if (s.rows == 0) return 0;
  std::vector<int> pivots(gram.rows);
  std::vector<double> work(32 * gram.rows);
  int rank = 0;
  int info = 0;
  dpstrf_("L", &s.rows, gram.data, &s.stride, pivots.data(), &rank, &tolerance, work.data(), &info,
          1);
  Matrix basis(gram.rows, gram.rows);
  for (Index j = 0; j < rank; ++j) {
    for (Index i = j; i < gram.rows; ++i) basis(pivots[i] - 1, j) = gram(i, j);
  }
  std::vector<double> reflectors(rank);
  const int room = fortran_int(std::ssize(work));
  dgeqrf_(&s.rows, &rank, basis.view().data, &s.rows, reflectors.data(), work.data(), &room, &info);
  dorgqr_(&s.rows, &s.rows, &rank, basis.view().data, &s.rows, reflectors.data(), work.data(),
          &room, &info);
  copy(basis, gram);
  return rank;
}

Matrix matrix_product(ConstMatrixView a, Op op_a, ConstMatrixView b) {
  Matrix c(op_a == Op::plain ? a.rows : a.cols, b.cols);
  gemm(1, a, op_a, b, Op::plain, 0, c);
  return c;
}

std::vector<double> diagonalise(MatrixView a) {
  const Shape s(a);
  std::vector<double> values(a.rows);
  std::vector<double> work(34 * a.rows + 1);
  const int room = fortran_int(std::ssize(work));
  int info = 0;
  dsyev_("V", "L", &s.rows, a.data, &s.stride, values.data(), work.data(), &room, &info, 1, 1);
  if (info != 0) throw RunError("the eigenvalues of a symmetric matrix did not converge");
  return values;
}

}  // namespace qibem
