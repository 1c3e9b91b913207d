#pragma once

#include "core/base/point.hpp"
#include "core/line/transmission_line.hpp"

namespace qibem {

/// The S matrix of a length of line with n signals, at one frequency. Ports 0 to n - 1 are the near
/// ends and the next n the far ends, all with one real impedance. Time goes like exp(i omega t).
class Scattering {
 public:
  /// Rounding grows with the number of wavelengths that a wave survives. Throws an InputError
  /// beyond about 1e9 radians.
  Scattering(const TransmissionLine& line, double length, double frequency, double port_impedance);

  [[nodiscard]] Index ports() const { return reflection_.rows(); }
  /// Exactly symmetric.
  Complex operator()(Index to, Index from) const;

 private:
  // The complex blocks of S = [r t; t r], each X + iY as the real matrix [X -Y; Y X].
  Matrix reflection_;
  Matrix transmission_;
};

}  // namespace qibem
