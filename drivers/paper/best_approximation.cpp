#include "drivers/paper/best_approximation.hpp"

#include <cmath>

#include "core/base/errors.hpp"
#include "core/base/lapack.hpp"
#include "core/quadrature/gauss.hpp"
#include "core/spline/bspline.hpp"

namespace qibem::paper {

double best_approximation_error(const CurveSpace& space, const Function& f) {
  const int d = space.degree();
  const GaussRule& gauss = gauss_rule(20);
  // Calls visit(element, x, weight, f there) at each Gauss node.
  const auto integrate = [&](const auto& visit) {
    for (Index e = 0; e < space.elements(); ++e) {
      const double half = space.mesh().element_length(e) / 2;
      for (int a = 0; a < gauss.size(); ++a) {
        const double x = gauss.nodes[a];
        visit(e, x, half * gauss.weights[a], f(space.mesh().breaks[e].high + half * (1 + x)));
      }
    }
  };

  Matrix gram(space.size(), space.size());
  std::vector<double> coefficients(space.size());
  std::vector<double> knots(2 * d + 2);
  std::vector<double> b(d + 1);
  integrate([&](Index e, double x, double weight, double value) {
    space.local_knots(e, knots);
    bspline_values(knots, d, d, x, b);
    const auto unknown = [&](int k) { return floor_mod(space.first_spline(e) + k, space.size()); };
    for (int k = 0; k <= d; ++k) {
      coefficients[unknown(k)] += weight * b[k] * value;
      for (int l = 0; l <= d; ++l) gram(unknown(k), unknown(l)) += weight * b[k] * b[l];
    }
  });
  if (cholesky(gram, Triangle::lower)) throw RunError("the B-splines are not independent");
  const MatrixView column{coefficients.data(), space.size(), 1, space.size()};
  for (const Op op : {Op::plain, Op::transposed})
    trsm(Side::left, gram, Triangle::lower, op, column);

  double error = 0;
  double norm = 0;
  integrate([&](Index e, double x, double weight, double value) {
    error += weight * std::pow(space.evaluate(coefficients, e, x) - value, 2);
    norm += weight * value * value;
  });
  return std::sqrt(error / norm);
}

}  // namespace qibem::paper
