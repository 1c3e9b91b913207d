#pragma once

#include <functional>
#include <string>
#include <vector>

#include "io/plot/plan.hpp"

namespace qibem {

struct KeyRow {
  std::string label;
  std::function<void(Svg&, Point centre)> draw_symbol;
};

/// The legend to the right of a plan.
struct Key {
  std::vector<KeyRow> rows;

  /// Of the plan with the key.
  [[nodiscard]] double width(const Plan& plan) const;
  [[nodiscard]] double height(const Plan& plan) const;
  void draw(Svg& svg, const Plan& plan) const;
};

}  // namespace qibem
