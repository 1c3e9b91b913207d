#pragma once

#include <filesystem>
#include <optional>
#include <qibem/system.hpp>
#include <span>
#include <string>
#include <vector>

namespace qibem {
inline namespace v1 {

/// Both are absent outside the domain. The gradient is also absent where it has no one value: on an
/// open curve or a shell, at a corner and at a jump of the data.
struct FieldValue {
  std::optional<double> potential;
  std::optional<Point> gradient;
};

struct BoundarySample {
  Index curve = 0;
  BoundaryPoint point;
  double arc_length = 0;  ///< from the start of the curve
  double potential = 0;
  double density = 0;
};

/// The integral of the density over a conductor. It is absent, being unbounded, if the data jump
/// where the conductor ends.
struct Flux {
  std::string conductor;
  std::optional<double> value;
};

struct Report {
  Method solver = Method::dense;  ///< dense or compressed
  int threads = 1;
  double seconds = 0;
  std::optional<double> residual;          ///< relative, of the linear system
  std::optional<double> estimate;          ///< of the error that `accuracy` limits
  std::optional<double> error;             ///< against exact_density: relative L2 over arc length
  std::optional<double> error_parametric;  ///< the same over the parameter
  std::vector<Flux> fluxes;
};

struct Capacitance {
  std::vector<std::string> conductors;
  /// Entry (i, j) is the charge on conductor i over the permittivity, with conductor j at potential
  /// 1 and the others at 0. Rows sum to 0.
  Matrix maxwell;
  Matrix maxwell_pf_per_m;                     ///< in pF/m, with the problem's permittivity
  std::optional<double> logarithmic_capacity;  ///< of all curves together, in an unbounded domain
};

class Solution {
 public:
  /// The potential and its gradient, as accurate next to the boundary as far from it. A call costs
  /// O(points + unknowns), so give many points at once.
  [[nodiscard]] std::vector<FieldValue> evaluate(std::span<const Point> points) const;
  /// At one point, which must be in the domain or on its boundary.
  [[nodiscard]] double potential(Point point) const;
  /// About `count` samples in order along the curves, and at least one on each element.
  [[nodiscard]] std::vector<BoundarySample> samples(Index count = 2000) const;

  [[nodiscard]] Space space() const;
  /// Of the density in space(); see System::rhs() for data that jump.
  [[nodiscard]] std::vector<double> coefficients() const;
  /// c, which is the potential at infinity of a bounded exterior.
  [[nodiscard]] double constant() const;
  [[nodiscard]] Report report() const;
  /// Only of a solution from solve_capacitance().
  [[nodiscard]] Capacitance capacitance() const;

 private:
  friend detail::Access;
  explicit Solution(const detail::Shared<detail::SolutionState>& state) : state_(state) {}
  detail::Shared<detail::SolutionState> state_;
};

/// The accuracy that was asked for was not reached.
class AccuracyError : public RunError {
 public:
  AccuracyError(const std::string& message, Solution best)
      : RunError(message), best_(std::move(best)) {}
  ~AccuracyError() override;

  [[nodiscard]] const Solution& best() const { return best_; }

 private:
  Solution best_;
};

/// Solves on the problem's fixed mesh, or to its accuracy.
Solution solve(const Problem& problem, const Notify& notify = {});

/// The same for the capacitances; Dirichlet data are ignored. The field is that with the first
/// conductor at potential 1 and the others at 0, or that of a unit charge on a lone conductor.
/// Its error is about the square root of the capacitances'; solve() gives an accurate field.
Solution solve_capacitance(const Problem& problem, const Notify& notify = {});

/// The HDF5 result files of the program. A file appears whole or not at all.
void write_solution(const std::filesystem::path& path, const Solution& solution);
/// Of a sweep, it reads the given level or else the finest.
Solution read_solution(const std::filesystem::path& path, std::optional<int> level = {});

}  // namespace v1
}  // namespace qibem
