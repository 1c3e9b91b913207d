#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/base/matrix.hpp"
#include "core/base/point.hpp"
#include "core/equation/settings.hpp"
#include "core/line/transmission_line.hpp"

namespace qibem {

/// Wall-clock seconds, summed over the steps of an adaptive run.
struct Seconds {
  double tables = 0;      ///< nodes, weights, moment tables and cluster bases
  double rhs = 0;         ///< resolving the data, the double layer, and their integrals
  double matrix = 0;      ///< filling the matrix or its compressed form
  double factorise = 0;   ///< the factorisation, or building the preconditioner
  double substitute = 0;  ///< substitutions or iterations, and the residual
  double estimate = 0;
  double output = 0;
  double total = 0;

  [[nodiscard]] double assembly() const { return tables + rhs + matrix; }
  [[nodiscard]] double solve() const { return factorise + substitute; }
};

/// The integral of k du/dn over the curves of one name: their flux out of the domain, or their
/// charge over the permittivity. It is unbounded, and absent, if the data jump where they end,
/// or drive a flux all along a slab.
struct Flux {
  std::string name;
  std::optional<double> value;
  std::optional<double> potential = {};    ///< of a floating conductor
  std::optional<double> uncertainty = {};  ///< of the value, if the run has an estimate
};

/// The greatest |grad u| in the domain.
struct PeakField {
  Point at;
  std::optional<double> value;  ///< absent if the field grows without bound toward that point
  double estimate = 0;          ///< of the relative error
  std::string cause = {};       ///< why it is unbounded, such as `a sharp corner of "trace"`
};

/// What a medium that the user gave holds of the field.
struct RegionShare {
  std::string name;
  /// Of the integral of k |grad u|^2; absent if that is 0 or unbounded, and under `capacitance`.
  std::optional<double> energy_share = {};
  /// Under `capacitance`, its part of the matrix among the driven conductors.
  Matrix maxwell = {};
  /// Of the share; under `capacitance`, of that with the first driven conductor at 1.
  std::optional<double> uncertainty = {};
};

struct Capacitance {
  std::vector<std::string> conductors;
  /// Over the permittivity, or conductances, with a column for each driven conductor. The whole is
  /// symmetric, and its columns sum to 0 unless a Robin wall draws some of the flux.
  Matrix maxwell;
  std::optional<double> logarithmic_capacity;  ///< unbounded domains
  double permittivity = 1;                     ///< relative
  bool plain = true;  ///< that medium fills the domain, and nothing but the conductors bounds it
  /// An estimate, on the safe side, of the absolute error of each entry; empty under qi1 and qi2.
  Matrix uncertainty = {};
  /// The conductor of each column, if they were chosen. Otherwise it is empty, and all are driven.
  std::vector<Index> driven = {};

  /// The row of the conductor that is at 1 in a column.
  [[nodiscard]] Index row_of(Index column) const {
    return driven.empty() ? column : driven[column];
  }
  [[nodiscard]] double diagonal(Index column) const { return maxwell(row_of(column), column); }
};

/// The figures of one assembly or solve.
struct Report {
  Index dofs = 0;
  Index elements = 0;
  int degree = 0;
  int level = 0;
  Scheme scheme = Scheme::automatic;
  Method solver = Method::dense;  ///< dense or compressed
  int threads = 1;
  int ranks = 1;
  Seconds seconds;
  std::optional<double> residual;   ///< |b - A x| / |b|, with row i divided by the integral of B_i
  std::optional<double> condition;  ///< dense: 2-norm estimate, rows and columns scaled alike
  std::optional<int> iterations;    ///< compressed
  std::optional<double> accuracy;   ///< what an adaptive run aimed at
  std::optional<double> estimate;
  std::optional<double> potential_scale;  ///< of a solve: what the estimate is relative to
  std::optional<int> refinements;
  std::optional<double> error;  ///< of the density: relative L2 over arc length
  std::optional<double> error_parametric;
  std::optional<double> change;    ///< of the density since the level before: relative, in energy
  std::optional<double> order;     ///< in h, against the level before in a sweep
  std::optional<double> constant;  ///< c, which is the potential at infinity of a bounded exterior
  bool conductive = false;         ///< the coefficients are conductivities, so nothing is in farads
  std::vector<Flux> fluxes;
  std::optional<PeakField> peak_field;  ///< of a solve
  std::vector<RegionShare> regions;
  std::optional<Capacitance> capacitance;
  std::optional<TransmissionLine> line;
  /// Why an adaptive run stopped short of its accuracy, with the remedy; empty if it did not.
  std::string shortfall;
};

}  // namespace qibem
