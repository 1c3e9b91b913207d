#pragma once

// Every setting of a problem. Its member gives the type and the default, and its line in
// for_each_setting() the key, the meaning and the range. The reader of problem files, the checks,
// the messages and the library's conversions all follow from those.

#include <string>
#include <string_view>

#include "core/base/places.hpp"
#include "core/mesh/mesh_settings.hpp"
#include "core/quasi_interpolation/qi_settings.hpp"
#include "core/quasi_interpolation/quasi_interpolant.hpp"
#include "core/section/outline.hpp"

namespace qibem {

enum class AtInfinity { bounded, logarithmic };
enum class Method { automatic, dense, compressed };

struct SolverSettings {
  Method method = Method::automatic;
};

/// How a problem is discretised and solved.
struct Numerics {
  MeshSettings mesh;
  QuadratureSettings quadrature;
  SolverSettings solver;
  Places places;

  [[nodiscard]] bool symmetric() const { return quadrature.scheme == Scheme::automatic; }
  [[nodiscard]] std::string cite(const std::string& key) const { return qibem::cite(places, key); }
};

struct Settings : Numerics {
  Domain domain = Domain::interior;
  bool domain_stated = false;  ///< tells an interior that was asked for from the default
  AtInfinity at_infinity = AtInfinity::bounded;
  double permittivity = 1;
  std::optional<double> conductivity;
  std::optional<double> loss_tangent;
  double join_tolerance = default_join_tolerance;

  [[nodiscard]] bool states_domain() const { return domain_stated || domain != Domain::interior; }
};

/// Beyond this level the count of elements is no longer an Index.
inline constexpr int max_level = 60;

/// Of a medium.
inline constexpr double least_coefficient = 1e-30;
inline constexpr double greatest_coefficient = 1e30;
inline constexpr double greatest_loss_tangent = 1;

struct Setting {
  std::string_view key;
  std::string_view meaning;
  double least = 0;  ///< the range of a number; a choice has its words in choices.hpp
  double most = 0;
  bool is_size = false;  ///< only memory sets the upper limit

  /// The cause and the remedy if the number does not serve, or else nothing.
  [[nodiscard]] std::string fault(double value, bool whole) const;
};

/// Calls visit(setting, member...) with that member of each of the objects, which are Settings or
/// anything with members of the same names.
template <class Visit, class... Objects>
void for_each_setting(const Visit& visit, Objects&... s) {
  using S = Setting;
  visit(S{"problem.domain", "the part of the plane that holds the field"}, s.domain...);
  visit(S{"problem.at_infinity", "how the potential behaves far away"}, s.at_infinity...);
  visit(S{"problem.permittivity", "the relative permittivity, 1 in a vacuum", 1e-6, 1e12},
        s.permittivity...);
  visit(S{"problem.conductivity", "that of whatever no region covers", least_coefficient,
          greatest_coefficient},
        s.conductivity...);
  visit(S{"problem.loss_tangent", "that of whatever no region covers", 0, greatest_loss_tangent},
        s.loss_tangent...);
  visit(S{"problem.join_tolerance", "the widest gap to close, over the model's diameter", 0, 0.1},
        s.join_tolerance...);
  visit(S{"mesh.degree", "the degree of the density's splines", 0, max_space_degree},
        s.mesh.degree...);
  visit(S{"mesh.elements", "the elements on each curve", 1, Index{1} << max_level, true},
        s.mesh.elements...);
  visit(S{"mesh.level", "how often every element is halved", 0, max_level, true}, s.mesh.level...);
  visit(S{"mesh.multiplicity", "that of the knots of level 0", 1, max_space_degree + 1},
        s.mesh.multiplicity...);
  visit(S{"mesh.grading", "the halvings toward each corner", 0, 40}, s.mesh.grading...);
  visit(S{"mesh.accuracy", "the relative error to refine to", 1e-14, 0.1}, s.mesh.accuracy...);
  visit(S{"mesh.coupling_floor", "the least coupling to resolve, over the diagonal", 1e-14, 1},
        s.mesh.coupling_floor...);
  visit(S{"quadrature.scheme", "how the matrix is integrated"}, s.quadrature.scheme...);
  visit(S{"quadrature.degree", "the degree of the quasi-interpolant", 1, max_qi_degree},
        s.quadrature.degree...);
  visit(S{"quadrature.nodes", "the nodes on each B-spline", 2, max_qi_nodes},
        s.quadrature.nodes...);
  visit(S{"solver.method", "how the linear system is solved"}, s.solver.method...);
}

/// Throws an InputError for a value that is out of its range, or at odds with another.
void check_settings(const Settings& settings);

/// As the tables of a problem file.
std::string settings_text(const Settings& settings);

}  // namespace qibem
