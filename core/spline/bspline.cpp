#include "core/spline/bspline.hpp"

#include <vector>

namespace qibem {

void bspline_values(std::span<const double> knots, int degree, Index span, double x,
                    std::span<double> values) {
  values[0] = 1;
  for (int k = 1; k <= degree; ++k) {
    double carried = 0;
    for (int i = 0; i < k; ++i) {
      const double left = knots[span + 1 + i - k];
      const double right = knots[span + 1 + i];
      const double share = values[i] / (right - left);
      values[i] = carried + (right - x) * share;
      carried = (x - left) * share;
    }
    values[k] = carried;
  }
}

void bspline_slopes(std::span<const double> knots, int degree, Index span, double x,
                    std::span<double> slopes) {
  bspline_values(knots, degree - 1, span, x, slopes);
  double before = 0;
  for (int i = 0; i < degree; ++i) {
    const double rise = degree * slopes[i] / (knots[span + 1 + i] - knots[span + 1 + i - degree]);
    slopes[i] = before - rise;
    before = rise;
  }
  slopes[degree] = before;
}

double bspline(std::span<const double> knots, double x, Limit limit) {
  const Index spans = std::ssize(knots) - 1;
  std::vector<double> b(spans);
  for (Index i = 0; i < spans; ++i) {
    const bool inside = limit == Limit::from_right ? knots[i] <= x && x < knots[i + 1]
                                                   : knots[i] < x && x <= knots[i + 1];
    b[i] = inside ? 1 : 0;
  }
  for (Index k = 1; k < spans; ++k) {
    for (Index i = 0; i + k < spans; ++i) {
      const double rise = b[i] == 0 ? 0 : b[i] * (x - knots[i]) / (knots[i + k] - knots[i]);
      const double last = knots[i + k + 1];
      b[i] = rise + (b[i + 1] == 0 ? 0 : b[i + 1] * (last - x) / (last - knots[i + 1]));
    }
  }
  return b[0];
}

double bspline_derivative(std::span<const double> knots, double x, Limit limit) {
  const std::size_t degree = knots.size() - 2;
  const auto term = [&](std::span<const double> lower) {
    const double width = lower.back() - lower.front();
    return width > 0 ? bspline(lower, x, limit) / width : 0;
  };
  return static_cast<double>(degree) * (term(knots.first(degree + 1)) - term(knots.subspan(1)));
}

}  // namespace qibem
