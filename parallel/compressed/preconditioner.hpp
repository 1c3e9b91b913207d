#pragma once

#include "parallel/compressed/compressed_matrix.hpp"

namespace qibem {

/// A hierarchical factorisation of a CompressedMatrix, to a few digits.
///
/// From the leaves up, each cluster's functions are made orthonormal in energy. They then split
/// into the few combinations that the rest of the boundary feels, which pass to the parent, and
/// the others, which are solved on the spot. The cut is made in the energy norm, so the result is
/// always definite and its quality depends on neither the mesh size nor its grading.
class Preconditioner {
 public:
  explicit Preconditioner(const CompressedMatrix& matrix);

  /// An approximation of the inverse matrix times r.
  [[nodiscard]] Matrix apply(ConstMatrixView r) const;

  struct Factors {
    Matrix whiten;  ///< L^-1, with L L^T the cluster's own block
    Matrix coarse;  ///< orthonormal columns: the combinations that pass to the parent
  };

 private:
  const CompressedMatrix& matrix_;
  std::vector<Factors> factors_;
};

}  // namespace qibem
