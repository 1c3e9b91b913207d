#include "parallel/solvers/residual_check.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/base/breakdown.hpp"

namespace qibem {

double scaled_norm(std::span<const double> x, std::span<const double> scales, int power) {
  double largest = 0;
  const auto entry = [&](std::size_t i) { return power > 0 ? x[i] * scales[i] : x[i] / scales[i]; };
  for (std::size_t i = 0; i < x.size(); ++i) largest = std::max(largest, std::abs(entry(i)));
  double sum = 0;
  for (std::size_t i = 0; i < x.size(); ++i)
    sum += std::pow(entry(i) / (largest > 0 ? largest : 1), 2);
  return largest * std::sqrt(sum);
}

double relative_norm(std::span<const double> miss, std::span<const double> b,
                     std::span<const double> scales) {
  const double size = scaled_norm(b, scales, -1);
  return scaled_norm(miss, scales, -1) / (size > 0 ? size : 1);
}

double checked_residual(ConstMatrixView b, MatrixView miss, std::span<const double> scales) {
  double worst = 0;
  for (Index j = 0; j < b.cols; ++j) {
    const double residual = relative_norm(miss.column(j), b.column(j), scales);
    if (!(residual <= worst)) worst = residual;
    if (!(worst < 1e-6)) {
      for (Index i = 0; i < b.rows; ++i) miss(i, j) /= scales[i];
      throw Breakdown(fmt::format("the solve failed: its residual is {:.1e}, so the matrix is "
                                  "singular to rounding; refine the mesh in narrow gaps, ask for "
                                  "less accuracy at a cusp, or give qi1 and qi2 more nodes",
                                  worst),
                      largest_entry(miss.column(j)));
    }
  }
  return worst;
}

}  // namespace qibem
