#pragma once

// Transmission lines that are stated by their matrices.

#include <cmath>
#include <random>
#include <string>

#include "core/base/lapack.hpp"
#include "core/line/transmission_line.hpp"

namespace qibem::test {

/// One signal, or one mode of a pair, with its delay in s/m and its R in ohm/m at 1 GHz.
struct Wave {
  double impedance = 50;
  double delay = 5e-9;
  double loss_tangent = 0;
  double resistance = 0;
};

inline TransmissionLine empty_line(Index n) {
  TransmissionLine line{{}, "ground", {n, n}, {n, n}, {n, n}};
  for (Index i = 1; i <= n; ++i) line.signals.push_back("s" + std::to_string(i));
  line.skin = SkinEffect{{n, n}, {n, n}};
  return line;
}

/// Adds a wave whose voltages and currents both go like the pattern.
inline void add_wave(TransmissionLine& line, const Wave& wave, const std::vector<double>& pattern) {
  for (Index j = 0; j < line.size(); ++j) {
    for (Index i = 0; i < line.size(); ++i) {
      const double weight = pattern[i] * pattern[j] / dot(pattern, pattern);
      line.inductance(i, j) += weight * wave.delay * wave.impedance;
      line.capacitance(i, j) += weight * wave.delay / wave.impedance;
      line.lossy_capacitance(i, j) += weight * wave.delay / wave.impedance * wave.loss_tangent;
      if (line.skin) line.skin->resistance(i, j) += weight * wave.resistance / std::sqrt(1e9);
    }
  }
}

inline TransmissionLine single_line(const Wave& wave) {
  TransmissionLine line = empty_line(1);
  add_wave(line, wave, {1});
  return line;
}

inline TransmissionLine symmetric_pair(const Wave& even, const Wave& odd) {
  TransmissionLine line = empty_line(2);
  add_wave(line, even, {1, 1});
  add_wave(line, odd, {1, -1});
  return line;
}

/// Strongly coupled signals whose matrices do not commute, and whose waves are about like this one.
/// In a uniform medium they all have its delay.
inline TransmissionLine random_line(Index n, const Wave& wave, bool uniform = false) {
  std::mt19937 random(n);
  const auto definite = [&](double size) {
    Matrix root(2 * n, n);
    for (Index j = 0; j < n; ++j) {
      for (double& value : root.column(j)) value = (random() / 0x1p32 - 0.5) / std::sqrt(n);
      root(j, j) += 0.9;
    }
    return scaled(symmetrised(matrix_product(root, Op::transposed, root)), size);
  };
  TransmissionLine line = empty_line(n);
  line.capacitance = definite(wave.delay / wave.impedance);
  line.inductance = definite(wave.delay * wave.impedance);
  line.lossy_capacitance = definite(wave.delay / wave.impedance * wave.loss_tangent);
  line.skin = SkinEffect{definite(wave.resistance / std::sqrt(1e9)), {n, n}};
  if (Matrix root = line.capacitance; uniform && !invert_cholesky(root, n))
    line.inductance = scaled(matrix_product(root, Op::transposed, root), wave.delay * wave.delay);
  return line;
}

}  // namespace qibem::test
