#pragma once

#include <memory>
#include <span>
#include <vector>

#include "core/base/executor.hpp"
#include "core/base/matrix.hpp"
#include "core/operator/discretisation.hpp"

namespace qibem {

/// How Operator::fill lays a block out.
struct FillOptions {
  enum class Part { all, lower, upper };
  /// Writes only entries with row >= column (lower) or row <= column (upper).
  Part part = Part::all;
  /// Writes entry (i, j) to out(j, i), which makes the block row-major.
  bool transposed = false;
  /// Writes past the cache, for blocks that are not read again soon.
  bool streaming = false;
};

class TileFactors;

/// The matrix of a discretisation, any block of which can be formed on its own. Runs of unknowns
/// are halved into clusters; a pair of well-separated clusters is a product of low rank, and only
/// neighbouring leaves need logarithms and tables. An entry does not depend on the block that it
/// is asked for in. All methods are thread-safe.
class Operator {
 public:
  Operator(std::shared_ptr<const Discretisation> discretisation, const Executor& executor);
  Operator(Operator&&) noexcept;
  Operator& operator=(Operator&&) noexcept;
  ~Operator();

  [[nodiscard]] Index size() const { return discretisation_->size(); }
  [[nodiscard]] bool symmetric() const { return discretisation_->symmetric(); }
  [[nodiscard]] Index definite() const { return discretisation_->definite(); }
  [[nodiscard]] const Discretisation& discretisation() const { return *discretisation_; }

  /// Writes the block to `out`, without reading it. Fastest for blocks of at least 256 x 256 whose
  /// stride is a multiple of 8.
  void fill(Range rows, Range cols, MatrixView out, FillOptions options = {}) const;

  /// The matrix times x, without storing the matrix.
  [[nodiscard]] Matrix apply(ConstMatrixView x, const Executor& executor) const;

 private:
  std::shared_ptr<const Discretisation> discretisation_;
  std::unique_ptr<const TileFactors> tiles_;
};

}  // namespace qibem
