#pragma once

#include <vector>

namespace qibem::comparison {

/// Nodes and weights. Each function that makes a rule says which integral it stands for.
struct Rule {
  std::vector<double> nodes;
  std::vector<double> weights;

  void add(double node, double weight) {
    nodes.push_back(node);
    weights.push_back(weight);
  }

  /// The sum of weights[k] f(nodes[k]).
  template <class Function>
  double operator()(const Function& f) const {
    double sum = 0;
    for (std::size_t k = 0; k < nodes.size(); ++k) sum += weights[k] * f(nodes[k]);
    return sum;
  }
};

}  // namespace qibem::comparison
