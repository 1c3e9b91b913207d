#pragma once

#include "core/base/index.hpp"

namespace qibem::hdf5 {

inline constexpr const char* matrix_name = "matrix";
inline constexpr const char* matrix_description =
    "The Galerkin matrix; row i is test function i. With one medium and given potentials it is "
    "the single layer A, in the user's units.";

/// The square chunks of a stored matrix, numbered row by row.
class MatrixChunks {
 public:
  /// A chunk then fits a core's cache, and the 1 MiB that HDF5 gives a reader by default.
  static constexpr Index largest_side = 360;

  /// Chunks at the edge take their full room on disk, so all are made about equally full.
  explicit MatrixChunks(Index order)
      : order_(order),
        across_(ceil_div(order, largest_side)),
        side_(std::min(order, round_up(ceil_div(order, across_), 8))) {}

  [[nodiscard]] Index side() const { return side_; }
  [[nodiscard]] Index across() const { return across_; }
  [[nodiscard]] Index count() const { return across_ * across_; }
  [[nodiscard]] Range rows(Index chunk) const { return band(chunk / across_); }
  [[nodiscard]] Range cols(Index chunk) const { return band(chunk % across_); }

 private:
  [[nodiscard]] Range band(Index k) const { return {k * side_, std::min(order_, (k + 1) * side_)}; }

  Index order_;
  Index across_;
  Index side_;
};

}  // namespace qibem::hdf5
