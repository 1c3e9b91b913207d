#include "core/mesh/space.hpp"

#include <array>

#include "core/spline/bspline.hpp"

namespace qibem {

CurveSpace::CurveSpace(int degree, Mesh mesh)
    : degree_(degree), mesh_(std::move(mesh)), first_spline_(mesh_.elements()) {
  for (Index e = 0; e < elements(); ++e) {
    first_spline_[e] = size_;
    size_ += mesh_.multiplicities[e + 1];
  }
}

Index CurveSpace::first_spline(Index element) const {
  if (element >= 0 && element < elements()) return first_spline_[element];
  const Index turns = floor_div(element, elements());
  return first_spline_[element - turns * elements()] + turns * size_;
}

Range CurveSpace::support(Range splines) const {
  // The first element whose first B-spline is at least i.
  const auto from = [&](Index i) {
    const Index turns = floor_div(i, size_);
    return turns * elements() +
           (std::ranges::lower_bound(first_spline_, i - turns * size_) - first_spline_.begin());
  };
  return {from(splines.begin - degree_), from(splines.end)};
}

void CurveSpace::local_knots(Index element, std::span<double> knots) const {
  const double scale = 2 / mesh_.element_length(floor_mod(element, elements()));
  for (const int direction : {-1, 1}) {
    double x = direction;
    Index e = floor_mod(element, elements());
    for (int filled = 0; filled <= degree_;) {
      const int copies = mesh_.multiplicities[direction > 0 ? e + 1 : e];
      for (int k = 0; k < copies && filled <= degree_; ++k, ++filled) {
        knots[direction > 0 ? degree_ + 1 + filled : degree_ - filled] = x;
      }
      e += direction;
      e = e < 0 ? elements() - 1 : e == elements() ? 0 : e;
      x += direction * scale * mesh_.element_length(e);
    }
  }
}

Index CurveSpace::element_at(Extended t) const {
  return std::upper_bound(mesh_.breaks.begin() + 1, mesh_.breaks.end() - 1, t) -
         mesh_.breaks.begin() - 1;
}

double CurveSpace::evaluate(std::span<const double> coefficients, Index element, double x,
                            double base) const {
  std::array<double, std::size_t{2} * max_element_splines> knots{};
  std::array<double, max_element_splines> values{};
  local_knots(element, knots);
  bspline_values(knots, degree_, degree_, x, values);
  double sum = 0;
  for (int k = 0; k <= degree_; ++k) {
    sum += values[k] * (coefficients[(first_spline_[element] + k) % size_] - base);
  }
  return sum;
}

std::vector<double> CurveSpace::knot_vector() const {
  // Knot degree + 1 + i is the right end of the last element whose first B-spline is at most i.
  const double period = mesh_.breaks.back() - mesh_.breaks.front();
  std::vector<double> knots;
  for (Index i = -degree_ - 1; i < size_ + wrapped(); ++i) {
    const Index end = support({i, i + 1}).end;
    const Index turns = end == elements() ? 0 : floor_div(end, elements());
    knots.push_back(
        (mesh_.breaks[end - turns * elements()] + static_cast<double>(turns) * period).high);
  }
  return knots;
}

Space::Space(int degree, std::vector<Mesh> meshes) : degree_(degree) {
  for (Mesh& mesh : meshes) {
    curves_.emplace_back(degree, std::move(mesh));
    offsets_.push_back(offsets_.back() + curves_.back().size());
  }
}

Index Space::curve_of(Index unknown) const {
  return std::ranges::upper_bound(offsets_, unknown) - offsets_.begin() - 1;
}

Space potential_space(const Boundary& boundary, const Space& densities) {
  std::vector<Mesh> meshes;
  for (Index c = 0; c < densities.curves(); ++c) {
    std::vector<int>& copies = meshes.emplace_back(densities.on(c).mesh()).multiplicities;
    if (boundary.curves[c].has_ends()) copies.front() = copies.back() = densities.degree() + 2;
  }
  return {densities.degree() + 1, std::move(meshes)};
}

}  // namespace qibem
