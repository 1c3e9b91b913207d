#pragma once

// A uniform line in the quasi-TEM approximation: dV/dz = -(R + i omega L) I and
// dI/dz = -(G + i omega C) V, with voltages against the reference, which carries the return
// current. Everything is in SI units, and per metre.

#include <optional>
#include <string>
#include <vector>

#include "core/base/matrix.hpp"

namespace qibem {

/// The resistance of metal that is many skin depths thick, at 1 Hz. It grows like the root of the
/// frequency.
struct SkinEffect {
  Matrix resistance;
  Matrix of_reference;  ///< the part of it that the reference dissipates
  double estimate = 0;  ///< of the relative error
  /// Below this frequency, some metal is under four skin depths thick.
  double lowest_frequency = 0;
  std::string thinnest = {};  ///< that conductor
};

/// What a region holds of C.
struct RegionPart {
  std::string name;
  Matrix capacitance;
};

struct TransmissionLine {
  std::vector<std::string> signals;
  std::string reference;
  Matrix capacitance;  ///< in Maxwell's form
  Matrix inductance;
  Matrix lossy_capacitance;  ///< G over omega: each medium's part of C, times its loss tangent
  double estimate = 0;       ///< of the relative error of C and L
  std::optional<SkinEffect> skin = {};
  /// Above it the section is no longer small beside the wavelength. It needs the unit of length.
  std::optional<double> highest_frequency = {};
  std::vector<double> frequencies = {};  ///< those that were asked for, rising
  std::vector<RegionPart> regions = {};
  /// Of the error of G, relative to that of the lossiest signal. A lossy film may hold little of C,
  /// and so have fewer digits.
  double g_estimate = 0;

  [[nodiscard]] Index size() const { return std::ssize(signals); }
  [[nodiscard]] Matrix conductance(double frequency) const;
  /// 0 without `skin`.
  [[nodiscard]] Matrix resistance(double frequency) const;
};

}  // namespace qibem
