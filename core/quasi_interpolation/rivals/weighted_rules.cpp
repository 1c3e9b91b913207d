#include "core/quasi_interpolation/rivals/weighted_rules.hpp"

#include "core/base/errors.hpp"
#include "core/base/lapack.hpp"
#include "core/quadrature/gauss.hpp"

namespace qibem::comparison {
namespace {

void require_success(bool solved) {
  if (!solved) throw RunError("the exactness conditions of a weighted rule are singular");
}

}  // namespace

WeightedRules::WeightedRules(const UniformBasis& basis, int refinement)
    : basis_(basis),
      refinement_(refinement),
      fine_(basis.degree(), basis.elements() * refinement),
      fine_series_(fine_),
      normal_factor_(basis.degree() + 1, fine_.size()) {
  if (basis.periodic()) throw InputError("the weighted rules need a basis with clamped ends");
  const int d = basis.degree();
  const Index last = fine_.elements() - 1;
  const auto add_node = [&](Index e, double t) { nodes_.push_back({t, e, fine_.values(e, t)}); };
  for (Index e = 0; e <= last; ++e) {
    const int parts = e == 0 || e == last ? d + 1 : 2;
    for (int k = 0; k < parts; ++k) add_node(e, fine_.left(e) + k * fine_.h() / parts);
  }
  add_node(last, 1);

  for (const Node& node : nodes_) {
    for (int l = 0; l <= d; ++l) {
      for (int k = l; k <= d; ++k) {
        normal_factor_(k - l, node.element + l) += node.values[k] * node.values[l];
      }
    }
  }
  require_success(band_cholesky(normal_factor_));
}

Rule WeightedRules::bspline_weighted(Index i) const {
  const int d = basis_.degree();
  const Range on{basis_.support(i).begin * refinement_, basis_.support(i).end * refinement_};
  std::vector<Node> used;
  for (auto node = std::ranges::lower_bound(nodes_, on.begin, {}, &Node::element);
       node != nodes_.end() && node->element < on.end; ++node) {
    if (basis_.value(i, node->t) > 0) used.push_back(*node);
  }
  if (std::ssize(used) < on.size() + d) {
    throw InputError("the weighted rule has fewer nodes than conditions; use a finer mesh");
  }
  Rule rule;
  Matrix conditions(on.size() + d, std::ssize(used));
  for (Index k = 0; k < conditions.cols(); ++k) {
    rule.add(used[k].t, 0);
    for (int m = 0; m <= d; ++m) conditions(used[k].element - on.begin + m, k) = used[k].values[m];
  }

  // The weights hold the integrals of B_i c_m until LAPACK replaces them by the solution.
  const GaussRule& gauss = gauss_rule(d + 1);
  for (Index e = on.begin; e < on.end; ++e) {
    for (int a = 0; a <= d; ++a) {
      const double t = fine_.point(e, gauss.nodes[a]);
      const double weight = gauss.weights[a] * fine_.h() / 2 * basis_.value(i, t);
      const UniformBasis::Values c = fine_.values(e, t);
      for (int m = 0; m <= d; ++m) rule.weights[e - on.begin + m] += weight * c[m];
    }
  }
  require_success(least_norm_solve(conditions, rule.weights));
  return rule;
}

Rule WeightedRules::singular_weighted(double s) const {
  const int d = basis_.degree();
  std::vector<double> multipliers = fine_series_.log_integrals(s);
  band_cholesky_solve(normal_factor_, multipliers);
  Rule rule;
  for (const Node& node : nodes_) {
    rule.add(node.t, dot(std::span(multipliers).subspan(node.element, d + 1), node.values));
  }
  return rule;
}

}  // namespace qibem::comparison
