#include "core/quasi_interpolation/rivals/element_series.hpp"

#include <cmath>

#include "core/quadrature/gauss.hpp"
#include "core/quadrature/log_moments.hpp"

namespace qibem::comparison {

ElementSeries::ElementSeries(UniformBasis basis, const std::function<double(double)>& g, int nodes)
    : basis_(std::move(basis)), terms_(nodes) {
  const GaussRule& gauss = gauss_rule(nodes);
  for (Index e = 0; e < basis_.elements(); ++e) {
    Matrix& series = series_.emplace_back(nodes, basis_.degree() + 1);
    for (int a = 0; a < nodes; ++a) {
      const double t = basis_.point(e, gauss.nodes[a]);
      const UniformBasis::Values b = basis_.values(e, t);
      const double factor = g(t);
      for (int k = 0; k <= basis_.degree(); ++k) {
        for (int n = 0; n < nodes; ++n) series(n, k) += gauss.to_legendre(n, a) * b[k] * factor;
      }
    }
  }
}

ElementSeries::ElementSeries(const UniformBasis& basis)
    : ElementSeries(
          basis, [](double) { return 1.0; }, basis.degree() + 1) {}

double ElementSeries::integral(Index i) const {
  double sum = 0;
  const Range on = basis_.support(i);
  for (Index e = on.begin; e < on.end; ++e) sum += series_[e](0, i - e);
  return basis_.h() * sum;
}

std::vector<double> ElementSeries::log_integrals(double s) const {
  const double q = basis_.h() / 2;
  std::vector<double> out(basis_.size());
  std::vector<double> moments(terms_);
  for (Index e = 0; e < basis_.elements(); ++e) {
    const double a = basis_.left(e);
    const double b = basis_.left(e + 1);
    log_moments(((s - a) + (s - b)) / (b - a), moments);
    moments[0] += 2 * std::log(q);
    for (int k = 0; k <= basis_.degree(); ++k) out[e + k] += q * dot(series_[e].column(k), moments);
  }
  return out;
}

}  // namespace qibem::comparison
