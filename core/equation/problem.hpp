#pragma once

// What the user asks for. With G(x, y) = -log|x - y| / 2 pi and n out of the domain,
//
//     u = V density - K u + c,     V f = integral of G f,     K f = integral of dG/dn_y f.
//
// The density is du/dn, summed over both sides of a two-sided curve: an open one, or a shell.

#include <functional>
#include <string>
#include <vector>

#include "core/equation/settings.hpp"
#include "core/section/survey.hpp"

namespace qibem {

/// A function on the boundary. It is called from one thread at a time.
struct Datum {
  std::function<double(const BoundaryPoint&)> value;
  std::string place;  ///< for messages, such as `plate.toml:3: problem.dirichlet = "sqrt(x)"`

  explicit operator bool() const { return static_cast<bool>(value); }
};

struct Problem : Settings {
  std::vector<Outline> outlines;
  std::vector<Datum> dirichlet;  ///< one for each outline; `capacitance` needs none
  Datum exact_density;           ///< optional

  [[nodiscard]] bool has_data() const {
    return std::ranges::any_of(dirichlet, [](const Datum& d) { return static_cast<bool>(d); });
  }
};

}  // namespace qibem
