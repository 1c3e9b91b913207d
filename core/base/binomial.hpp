#pragma once

#include <array>

namespace qibem {

/// n choose k, for 0 <= k <= n < 64.
inline double binomial(int n, int k) {
  static constexpr auto pascal = [] {
    std::array<std::array<double, 64>, 64> rows{};
    for (int i = 0; i < 64; ++i) {
      rows[i][0] = 1;
      for (int j = 1; j <= i; ++j) rows[i][j] = rows[i - 1][j - 1] + rows[i - 1][j];
    }
    return rows;
  }();
  return pascal[n][k];
}

}  // namespace qibem
