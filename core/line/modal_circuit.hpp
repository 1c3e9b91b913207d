#pragma once

// A length of line as a circuit of passive parts: an ideal transformer at each end, an ideal line
// for each mode between them, and the losses in lumps that couple the modes.

#include "core/line/transmission_line.hpp"

namespace qibem {

struct ModalCircuit {
  /// Of every mode's line, in ohms.
  static constexpr double impedance = 50;

  /// The signals' currents are this times the modes', and the modes' voltages its transpose times
  /// the signals'.
  Matrix transformer;
  std::vector<double> delays;  ///< of the whole length
  /// Each is in the middle of an equal share of the length. Their number is even, and may be far
  /// more than can be built.
  double lumps = 0;
  Matrix resistance;  ///< of one lump, in series
  /// One lump's shunt admittance is conductance * s T / (1 + s T), with T the relaxation time. So
  /// no direct current leaks.
  Matrix conductance;
  double relaxation_time = 0;
};

/// At this frequency, its S matrix is the line's to about 1e-3. For 0 Hz it has no losses, and is
/// the lossless line at every frequency.
ModalCircuit modal_circuit(const TransmissionLine& line, double length, double frequency);

}  // namespace qibem
