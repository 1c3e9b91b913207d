#pragma once

// What the user asks for. With G(x, y) = -log|x - y| / 2 pi and n out of the domain,
//
//     u = V density - K u + c,     V f = integral of G f,     K f = integral of dG/dn_y f.
//
// The density is du/dn, summed over both sides of a two-sided curve: an open one, or a shell.

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/geometry/boundary.hpp"

namespace qibem {

struct BoundaryPoint {
  Point position;
  /// Unit, out of the domain; out of a shell; to the right of the way that an open curve runs.
  Point normal;
  double s = 0;  ///< the parameter as the user wrote it
};

/// A function on the boundary. It is called from one thread at a time.
struct Datum {
  std::function<double(const BoundaryPoint&)> value;
  std::string place;  ///< for messages, such as `plate.toml:3: problem.dirichlet = "sqrt(x)"`

  explicit operator bool() const { return static_cast<bool>(value); }
};

enum class AtInfinity { bounded, logarithmic };
enum class Scheme { automatic, qi1, qi2 };
enum class Method { automatic, dense, compressed };

inline constexpr int max_grading = 40;

struct MeshSettings {
  int degree = 3;
  std::optional<Index> elements{};
  std::optional<int> level{};
  std::optional<int> multiplicity{};
  std::optional<double> accuracy{};
  int grading = 0;  ///< further halvings toward each corner and tip

  /// The accuracy to refine to, or nothing if the mesh is fixed.
  [[nodiscard]] std::optional<double> target() const {
    return accuracy || elements || level ? accuracy : 1e-6;
  }
};

struct QuadratureSettings {
  Scheme scheme = Scheme::automatic;
  std::optional<int> degree;  ///< p; by default 2 for qi2, and the mesh's degree for qi1
  std::optional<int> nodes;   ///< n + 1; by default 7 for qi2, and at least 25 for qi1
};

struct Problem {
  std::vector<Outline> outlines;
  std::vector<Datum> dirichlet;  ///< one for each outline; `capacitance` needs none
  Datum exact_density;           ///< optional
  Domain domain = Domain::interior;
  bool domain_stated = false;  ///< tells an interior that was asked for from the default
  AtInfinity at_infinity = AtInfinity::bounded;
  double permittivity = 1;
  double join_tolerance = default_join_tolerance;
  MeshSettings mesh;
  QuadratureSettings quadrature;
  Method method = Method::automatic;
  /// Where settings were given, such as "mesh.level" -> "plate.toml:12".
  std::map<std::string, std::string> places;

  [[nodiscard]] bool has_data() const {
    return std::ranges::any_of(dirichlet, [](const Datum& d) { return static_cast<bool>(d); });
  }
  [[nodiscard]] bool states_domain() const { return domain_stated || domain != Domain::interior; }

  /// "plate.toml:12: mesh.level", or the bare key, to start a message with.
  [[nodiscard]] std::string cite(const std::string& key) const {
    const auto found = places.find(key);
    return found == places.end() ? key : found->second + ": " + key;
  }
};

}  // namespace qibem
