#include "tests/support/problems.hpp"

namespace qibem::test {
namespace {

double xlogy(double a, double b) { return b == 0 ? 0 : a * std::log(b); }

}  // namespace

Datum datum(std::function<double(const BoundaryPoint&)> value) {
  return {std::move(value), "the datum"};
}

Datum uniform(double value) {
  return datum([value](const BoundaryPoint&) { return value; });
}

Problem problem_on(std::vector<Path> paths, Domain domain, const Datum& dirichlet) {
  Problem problem;
  problem.domain = domain;
  for (Path& path : paths) {
    problem.outlines.push_back({std::move(path), "", "test"});
    problem.data.push_back(dirichlet);
  }
  return problem;
}

Path polygon(std::vector<Point> vertices) {
  vertices.push_back(vertices.front());
  return polyline_path(vertices);
}

Path polyline(const std::vector<Point>& vertices) { return polyline_path(vertices); }

Problem paper_circle() {
  Problem problem =
      problem_on({fitted_path([](double s) { return std::polar(0.5, pi * s); }, -1, 1)},
                 Domain::interior, datum([](const BoundaryPoint& p) { return p.position.real(); }));
  problem.exact_density = datum([](const BoundaryPoint& p) { return std::cos(pi * p.s); });
  problem.mesh.elements = 6;
  return problem;
}

Problem paper_parabola() {
  const auto potential = [](const BoundaryPoint& p) {
    const double s = p.s;
    const auto half = [](double t) {
      return (7 - 9 * t + 4 * t * t * t) * std::log(2 + 2 * t + t * t) / 12 +
             xlogy(7 + 3 * t + 4 * t * t * t, 1 + t) / 6;
    };
    return ((14 + 24 * s * s) / 9 - half(s) - half(-s) -
            (12 * s * s - 1) * std::atan2(2, s * s) / 6) /
           pi;
  };
  Problem problem =
      problem_on({nurbs_path({2, {-1, -1, -1, 1, 1, 1}, {{-1, 0}, {0, 2}, {1, 0}}, {}})},
                 Domain::exterior, datum(potential));
  problem.at_infinity = AtInfinity::logarithmic;
  problem.exact_density =
      datum([](const BoundaryPoint& p) { return std::sqrt(1 + 4 * p.s * p.s); });
  problem.mesh.degree = 2;
  problem.mesh.elements = 10;
  return problem;
}

Problem paper_s_curve() {
  Nurbs curve;
  for (int k = -9; k <= 9; ++k) curve.knots.push_back(k / 6.0);
  curve.points = {{3, 3.2},   {4, 2.2},   {7, 4},     {6.5, 5.8}, {5.2, 7.3},
                  {7.3, 8.5}, {7.1, 9.2}, {6.4, 9.5}, {3.8, 8},   {4.7, 6.6},
                  {5.3, 5},   {3, 4.3},   {3, 3.2},   {4, 2.2},   {7, 4}};
  Problem problem = problem_on(
      {nurbs_path(curve)}, Domain::interior,
      datum([](const BoundaryPoint& p) { return p.position.real() + p.position.imag(); }));
  problem.exact_density =
      datum([](const BoundaryPoint& p) { return p.normal.real() + p.normal.imag(); });
  problem.mesh.elements = 12;
  problem.mesh.multiplicity = 1;
  return problem;
}

Problem at_level(Problem problem, int level) {
  problem.mesh.level = level;
  return problem;
}

Problem with_qi(Problem problem, Scheme scheme, int degree, int nodes) {
  problem.quadrature = {scheme, degree, nodes};
  return problem;
}

}  // namespace qibem::test
