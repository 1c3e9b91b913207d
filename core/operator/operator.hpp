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

/// What forming the whole matrix, or a product with it, has to compute.
struct TileCounts {
  double far_tiles = 0;
  double near_entries = 0;
};

class TileFactors;

/// The matrix of a discretisation, any block of which can be formed on its own. Runs of unknowns
/// are halved into clusters, or joined if they are short; a pair of well-separated clusters is a
/// product of low rank, and only neighbouring leaves need logarithms and tables. An entry does not
/// depend on the block that it is asked for in. All const methods are thread-safe.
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

  /// The same in single precision, with entry (i, j) as factors[i] A_ij factors[j] + offset.
  void fill_rounded(Range rows, Range cols, std::span<const double> factors, double offset,
                    StridedView<float> out, FillOptions::Part part) const;

  /// Ranges that tile the unknowns. A block whose edges are theirs shares no work with another.
  [[nodiscard]] std::vector<Range> clusters() const;
  [[nodiscard]] TileCounts counts() const;
  /// Stores the near entries, so that later blocks and products need not integrate them again.
  void keep_near_field(const Executor& executor);

  /// The matrix times x, without storing the matrix.
  [[nodiscard]] Matrix apply(ConstMatrixView x, const Executor& executor) const;

 private:
  std::shared_ptr<const Discretisation> discretisation_;
  std::unique_ptr<TileFactors> tiles_;
};

}  // namespace qibem
