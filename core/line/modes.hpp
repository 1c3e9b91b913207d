#pragma once

// The waves of a line. All but attenuation() describe it without its losses.

#include "core/line/transmission_line.hpp"

namespace qibem {

/// A wave that keeps its shape: L C voltages = delay^2 voltages.
struct Mode {
  std::vector<double> voltages;  ///< the greatest is 1
  std::vector<double> currents;  ///< that go with them. Those of one mode do no work on another.
  double delay = 0;              ///< s/m

  [[nodiscard]] double effective_permittivity() const;
  /// Of a pair.
  [[nodiscard]] bool is_odd() const { return voltages.front() * voltages.back() < 0; }
};

/// The slowest first. Modes of one speed, as in a uniform medium, are chosen to have orthogonal
/// voltages, so those of a symmetric pair are always the even and the odd one.
std::vector<Mode> modes_of(const TransmissionLine& line);

/// Z in V = Z I, for any wave that runs one way.
Matrix impedance_matrix(const TransmissionLine& line);

struct PairImpedances {
  double odd = 0;
  double even = 0;
};

/// Nothing unless the line has two signals, whose own C and L agree to 1e-4 or within their errors.
std::optional<PairImpedances> pair_impedances(const TransmissionLine& line);

struct MixedImpedances {
  double differential = 0;  ///< between the signals, with opposite currents
  double common = 0;        ///< of both together, at one voltage
};

/// Of any two signals. For a symmetric pair they are twice the odd and half the even impedance.
std::optional<MixedImpedances> mixed_impedances(const TransmissionLine& line);

/// For weak coupling between matched lines. With c = -C_ij / sqrt(C_ii C_jj) and l likewise, the
/// near end of a long line sees (c + l) / 4 of a step. A wave changes by -sqrt(L C) times its
/// slope per metre, so the far end sees that matrix, made symmetric, times the length over the rise
/// time. It is 0 in one medium.
struct Crosstalk {
  Matrix near_end;
  Matrix far_end;  ///< s/m
};
Crosstalk crosstalk_of(const TransmissionLine& line);

bool is_lossless(const TransmissionLine& line);

/// In dB/m.
struct Attenuation {
  double conductor = 0;
  double dielectric = 0;

  [[nodiscard]] double total() const { return conductor + dielectric; }
};

/// The real part of sqrt((r + i omega l) (g + i omega c)), with the mode's own r, l, g and c,
/// shared out as r / l is to g / c. That is exact for one signal and for a symmetric pair;
/// otherwise it leaves out the power that the losses pass from mode to mode.
Attenuation attenuation(const TransmissionLine& line, const Mode& mode, double frequency);

}  // namespace qibem
