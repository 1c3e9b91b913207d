#pragma once

#include <span>
#include <vector>

#include "core/base/executor.hpp"
#include "core/base/matrix.hpp"
#include "core/geometry/disc.hpp"
#include "core/mesh/boundary_function.hpp"

namespace qibem {

/// A signed measure in the plane for each unknown, seen from afar.
class Measures {
 public:
  virtual ~Measures() = default;
  /// A disc around the measures of some unknowns of one run.
  [[nodiscard]] virtual Disc support(Range unknowns) const = 0;
  /// Column i of `out` becomes the series (see series.hpp) of the moments of unknown i of the
  /// range: the integrals of ((z - centre) / radius)^k.
  virtual void moments(Range unknowns, const Disc& disc, MatrixView out) const = 0;
};

/// The part of a scheme's far field that lies in the parameter: between unknowns of one curve,
/// the interaction of `rows` with `columns` moved by each of that curve's shifts.
struct ParameterTerm {
  const Measures* rows = nullptr;
  const Measures* columns = nullptr;
  std::vector<std::vector<double>> shifts;
};

/// A quadrature scheme applied to a spline space. Its matrix approximates
///
///     A_ij = -1 / (2 pi) double integral of B_i(x) B_j(y) log(|x - y| / unit)
///
/// by nodes and weights, which are the measures, plus corrections from moment tables.
class Discretisation : public Measures {
 public:
  /// Ranges of unknowns that tile them all, each within one curve.
  struct Run {
    Range unknowns;
    Index curve = 0;
  };

  [[nodiscard]] Index size() const { return std::ssize(masses()); }
  [[nodiscard]] virtual bool symmetric() const = 0;
  [[nodiscard]] virtual double unit() const = 0;
  [[nodiscard]] virtual std::vector<Run> runs() const = 0;
  /// m_i, the integral of B_i over arc length.
  [[nodiscard]] virtual std::span<const double> masses() const = 0;
  /// The integrals of B_i f over arc length.
  [[nodiscard]] virtual std::vector<double> integrate(const BoundaryFunction& f,
                                                      const Executor& executor) const = 0;
  /// A small block at any distance, entry by entry. Each range lies within one run.
  virtual void near_block(Range rows, Range cols, MatrixView out) const = 0;
  /// Null if the measures alone give the far field.
  [[nodiscard]] virtual const ParameterTerm* parameter_term() const { return nullptr; }
};

}  // namespace qibem
