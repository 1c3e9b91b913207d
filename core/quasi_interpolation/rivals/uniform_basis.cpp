#include "core/quasi_interpolation/rivals/uniform_basis.hpp"

#include <fmt/format.h>

#include "core/base/errors.hpp"
#include "core/spline/bspline.hpp"

namespace qibem::comparison {

UniformBasis::UniformBasis(int degree, Index elements, Ends ends)
    : degree_(degree), elements_(elements), periodic_(ends == Ends::periodic) {
  if (degree < 1 || degree > max_space_degree || elements < 1) {
    throw InputError(fmt::format(
        "a uniform basis of degree {} on {} elements: use a degree from 1 to {} and at least one "
        "element",
        degree, elements, max_space_degree));
  }
  // One division for each knot, so that a finer mesh repeats the knots of a coarser one exactly.
  for (Index k = -degree; k <= elements + degree; ++k) {
    const double knot = static_cast<double>(2 * k - elements) / static_cast<double>(elements);
    knots_.push_back(periodic_ ? knot : std::clamp(knot, -1.0, 1.0));
  }
}

UniformBasis::Values UniformBasis::values(Index element, double t) const {
  Values out{};
  bspline_values(knots_, degree_, element + degree_, t, out);
  return out;
}

double UniformBasis::value(Index i, double t) const {
  const Range on = support(i);
  if (t < left(on.begin) || t > left(on.end)) return 0;
  Index element = on.begin;
  while (element + 1 < on.end && t >= left(element + 1)) ++element;
  return values(element, t)[i - element];
}

}  // namespace qibem::comparison
