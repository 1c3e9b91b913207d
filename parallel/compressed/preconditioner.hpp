#pragma once

#include "parallel/compressed/compressed_matrix.hpp"

namespace qibem {

/// A hierarchical factorisation L J L^T of a CompressedMatrix, to a few digits, where J holds the
/// signs.
///
/// From the leaves up, each cluster's functions are made orthonormal in energy. Those of each sign
/// then split into the few combinations that the rest of the boundary feels, which pass to the
/// parent, and the others, which are solved on the spot. The cut is made in the energy norm, so its
/// quality depends on neither the mesh size nor its grading.
class Preconditioner {
 public:
  explicit Preconditioner(const CompressedMatrix& matrix);

  /// (L L^T)^-1 r. The matrix times this has its eigenvalues near 1 and -1.
  [[nodiscard]] Matrix apply(ConstMatrixView r) const;

  struct Factors {
    /// Its rows are the cluster's functions of unit energy, in terms of those that it is given.
    Matrix functions;
    Index coarse = 0;  ///< the first so many pass to the parent
  };

 private:
  const CompressedMatrix& matrix_;
  std::vector<Factors> factors_;
};

}  // namespace qibem
