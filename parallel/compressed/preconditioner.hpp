#pragma once

#include "parallel/compressed/factorisation.hpp"

namespace qibem {

/// Solves with the factors L J L^T of a matrix, which must outlive it.
class Preconditioner {
 public:
  /// See factorise().
  Preconditioner(const CompressedMatrix& matrix, Roughness roughness, double solves)
      : matrix_(matrix), factors_(factorise(matrix, roughness, solves)) {}

  /// With its signs it is about the matrix's inverse. Without, it is definite, and the matrix times
  /// it has its eigenvalues near 1 and -1.
  enum class Signs { kept, dropped };

  struct Answer {
    Matrix x;
    std::vector<double> norms;  ///< of the columns of L^-1 r
  };
  /// The executor must allow calls of BLAS.
  [[nodiscard]] Answer apply(ConstMatrixView r, Signs signs, const Executor& executor) const;

 private:
  void solve_dense_part(MatrixView x, Signs signs, std::span<double> squares) const;

  const CompressedMatrix& matrix_;
  Factorisation factors_;
};

}  // namespace qibem
