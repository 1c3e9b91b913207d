#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/base/index.hpp"
#include "core/quasi_interpolation/qi_settings.hpp"

namespace qibem::paper {

/// What the user varies. Whatever is absent is as in the paper.
struct Settings {
  std::optional<int> degree;    ///< d
  int qi_degree = 2;            ///< p of QI2
  std::vector<int> nodes;       ///< n + 1
  std::optional<Range> levels;  ///< halvings of each study's coarsest mesh
  double tolerance = 0.02;      ///< of a table's cell, relative
};

inline std::string rule_name(const QiSettings& choice) {
  return choice.procedure == Procedure::qi1 ? "QI1" : "QI2";
}

/// The procedure for B-splines of degree d, with the fewest nodes from `nodes` on that serve. QI1
/// takes p = d, and needs every knot of a B-spline on 1 to d + 1 elements to be a node.
QiSettings choose_qi(Procedure procedure, int d, int nodes, const Settings& settings);

/// The numbers of elements on the levels that were asked for, or else on the first `levels`.
std::vector<Index> element_counts(Index coarsest, Index levels, const Settings& settings);

}  // namespace qibem::paper
