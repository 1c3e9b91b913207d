#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/geometry/piece.hpp"

namespace qibem {

/// Ends this close, relative to the diameter of the model's box, are joined.
inline constexpr double default_join_tolerance = 1e-6;

/// How the closed outlines that share it make one filled shape.
struct Fill {
  enum class Rule { nonzero, even_odd };
  Rule rule = Rule::nonzero;
  bool stroked = false;  ///< if not, stretches that bound no area are not drawn
};

/// What holds on a curve. On a conductor the potential is given, or floats at one unknown value. On
/// a wall the flux is given, or follows the potential. Across an interface both are continuous.
enum class Condition { dirichlet, floating, neumann, robin, interface };

inline bool is_conductor(Condition c) {
  return c == Condition::dirichlet || c == Condition::floating;
}
inline bool is_wall(Condition c) { return c == Condition::neumann || c == Condition::robin; }

/// All x, and y between two bounds, which may be infinite.
struct Slab {
  double low = 0;
  double high = 0;
};

/// A path as the user gave it, before joining.
struct Outline {
  Path path;
  std::string name;     ///< empty if the user gave none
  std::string place;    ///< for messages, such as "part.dxf:120"
  bool solid = false;   ///< the inside of its closed curve is out of the domain
  bool drawn = false;   ///< it comes from a drawing, whose closed curves may cross themselves
  double rounding = 0;  ///< the length of a unit in the last decimal of its file, if that shows
  std::shared_ptr<const Fill> fill = {};
  Condition condition = Condition::dirichlet;
  std::optional<double> potential = {};  ///< if it is given as a number
  std::optional<Slab> slab = {};         ///< in place of the path, until slabs.hpp gives it one
  double resistivity = 0;                ///< in ohm m; 0 for a perfect conductor
};

/// What a part of the domain is made of.
struct Medium {
  std::string name;
  double coefficient = 1;  ///< k, in the flux k du/dn
};

/// The points within a distance of some conductors.
struct Coat {
  std::vector<std::string> on;
  double thickness = 0;
};

/// A medium that fills the inside of some outlines, or a coat, as the user gave it.
struct Filling {
  Medium medium;
  std::string place;  ///< for messages
  std::vector<Outline> outlines;
  std::optional<Coat> coat = {};
  double loss_tangent = 0;
};

}  // namespace qibem
