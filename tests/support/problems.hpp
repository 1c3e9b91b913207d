#pragma once

// Problems with known answers, built in memory.

#include <functional>
#include <vector>

#include "core/equation/problem.hpp"
#include "core/geometry/shapes.hpp"

namespace qibem::test {

Datum datum(std::function<double(const BoundaryPoint&)> value);
Datum uniform(double value);

/// These paths, all with the same data.
Problem problem_on(std::vector<Path> paths, Domain domain, const Datum& dirichlet = {});
Path polygon(std::vector<Point> vertices);
Path polyline(const std::vector<Point>& vertices);

/// The three problems of Falini and Kanduc, at level 0.
Problem paper_circle();
Problem paper_parabola();
Problem paper_s_curve();

Problem at_level(Problem problem, int level);
Problem with_qi(Problem problem, Scheme scheme, int degree, int nodes);

}  // namespace qibem::test
