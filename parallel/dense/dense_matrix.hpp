#pragma once

#include <functional>
#include <memory>

#include "core/base/breakdown.hpp"
#include "core/base/progress.hpp"
#include "core/operator/operator.hpp"

namespace qibem {

/// A stored matrix that can be factorised in place.
class DenseMatrix {
 public:
  virtual ~DenseMatrix() = default;
  /// L J L^T, by Cholesky's method for each sign, if the operator is symmetric; else LU. May throw
  /// a Breakdown.
  virtual void factorise() = 0;
  /// Replaces each column of b by the solution, after factorise().
  virtual void solve(MatrixView b) const = 0;
};

/// Where dense matrices live: in this process, or spread over MPI ranks. Every rank makes the same
/// calls, with the same right-hand sides, and gets the same answers.
struct DenseBackend {
  int ranks = 1;
  std::function<std::unique_ptr<DenseMatrix>(const Operator&, const Progress&)> assemble;
  /// The least bytes that one rank holds of a matrix of this order in a solve.
  std::function<double(double order, bool symmetric)> bytes;
  /// The bytes that one rank can take; the same figure on every rank.
  std::function<double()> available_bytes;
  /// With several ranks: the bytes that the first could take if the others took none.
  std::function<double()> available_alone = {};
  /// If on offer: a matrix in single precision, whose solutions have to be refined, and whether
  /// that is the faster way for so many right-hand sides.
  std::function<std::unique_ptr<DenseMatrix>(const Operator&, const Progress&)> assemble_single =
      {};
  std::function<bool(const Operator&, Index columns)> single_pays = {};
};

/// oneTBB tiles and LAPACK in this process. A symmetric matrix takes half the memory.
DenseBackend local_backend();

/// The same backend without single precision.
DenseBackend in_double(DenseBackend backend);

}  // namespace qibem
