#pragma once

// What to solve. The members have the names, defaults and limits of the problem file's keys.

#include <concepts>
#include <filesystem>
#include <functional>
#include <optional>
#include <qibem/shape.hpp>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace qibem {
inline namespace v1 {

struct BoundaryPoint {
  double x = 0;
  double y = 0;
  /// The unit normal out of the domain or a shell; on an open curve, to the right of its way.
  double nx = 0;
  double ny = 0;
  double s = 0;  ///< the shape's parameter
};

/// A number or a callable of a BoundaryPoint; by default, nothing. It may jump, but must be
/// bounded. It is called from one thread at a time, and only during the call that it was given to.
class BoundaryData {
 public:
  BoundaryData() = default;
  BoundaryData(double constant) : value_([constant](const BoundaryPoint&) { return constant; }) {}
  template <class Function>
  requires(!std::same_as<Function, BoundaryData> &&
           std::is_invocable_r_v<double, Function&, const BoundaryPoint&>)
      BoundaryData(Function function)
      : value_(std::move(function)) {}

  explicit operator bool() const { return static_cast<bool>(value_); }
  double operator()(const BoundaryPoint& point) const;

 private:
  std::function<double(const BoundaryPoint&)> value_;
};

struct Curve {
  Shape shape;
  std::string name = {};        ///< curves that share a name are one conductor
  BoundaryData dirichlet = {};  ///< by default, the problem's
  bool solid = false;           ///< its inside is out of the domain, whatever it crosses or lies in
};

/// The points inside an odd number of closed curves, the rest of the plane, or all of it. In the
/// last, every closed curve is a thin shell.
enum class Domain { interior, exterior, both };
enum class AtInfinity { bounded, logarithmic };
enum class Scheme { automatic, qi1, qi2 };
enum class Method { automatic, dense, compressed };

/// With `elements` or `level` and no `accuracy`, the mesh is fixed. Otherwise it is refined to
/// that relative error in potentials and capacitances, by default 1e-6.
struct MeshSettings {
  int degree = 3;
  std::optional<Index> elements = {};    ///< on each curve at level 0; by default from the shape
  std::optional<int> level = {};         ///< how often every element is halved
  std::optional<int> multiplicity = {};  ///< of the knots of level 0
  int grading = 0;                       ///< further halvings toward each corner and tip
  std::optional<double> accuracy = {};
};

struct QuadratureSettings {
  Scheme scheme = Scheme::automatic;
  std::optional<int> degree = {};  ///< of the quasi-interpolant, for qi1 and qi2
  std::optional<int> nodes = {};   ///< on each B-spline, for qi1 and qi2
};

struct SolverSettings {
  Method method = Method::automatic;
};

struct Problem {
  /// Those whose ends meet are joined, in any order and direction. Those of one name may cross
  /// and overlap.
  std::vector<Curve> curves = {};
  Domain domain = Domain::interior;
  BoundaryData dirichlet = {};      ///< the potential on each curve that has none of its own
  BoundaryData exact_density = {};  ///< with it, the error is reported
  AtInfinity at_infinity = AtInfinity::bounded;
  double permittivity = 1;       ///< relative
  double join_tolerance = 1e-6;  ///< relative to the diagonal of the model's box
  MeshSettings mesh = {};
  QuadratureSettings quadrature = {};
  SolverSettings solver = {};
  /// The interior is the default, and solve_capacitance() takes Domain::both in its place if a
  /// conductor would face no other there. Set this to insist on the interior.
  bool domain_stated = false;
};

/// The curves of a DXF, SVG or G+Smo file, a point list or an airfoil, named by their layers. With
/// no layer given, all visible ones are read.
std::vector<Curve> read_curves(const std::filesystem::path& path,
                               const std::vector<std::string>& layers = {},
                               const Notify& notify = {});

/// A problem file, with overrides such as "mesh.level=3".
Problem read_problem(const std::filesystem::path& path,
                     const std::vector<std::string>& overrides = {}, const Notify& notify = {});

}  // namespace v1
}  // namespace qibem
