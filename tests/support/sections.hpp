#pragma once

// Outlines for tests of the section, and changes to them that must not change any answer.

#include <random>

#include "core/geometry/shapes.hpp"
#include "core/section/survey.hpp"

namespace qibem::test {

using Outlines = std::vector<Outline>;

Outline of(Path path, std::string name = "");
Outline line(const std::vector<Point>& points, std::string name = "");
Outline disc(Point centre, double radius, std::string name = "");
Outline block(Point low, Point high, std::string name = "");
Outline bezier(std::vector<Point> points, std::string name = "");
Outline solid(Outline outline);

/// A few shapes of every kind with their points on a small grid, so that they often coincide,
/// touch and cross in threes. All are drawn, and have one name.
Outlines crowded_outlines(std::mt19937& random);

/// The outlines under z -> factor z + shift, shuffled, and with some reversed and some pieces cut.
/// With `sever`, some outlines are cut in two as well.
Outlines disguised(Outlines outlines, Point factor, Point shift, bool sever, std::mt19937& random);

/// The area that the one-sided curves enclose with the domain, which is negative if that is
/// unbounded; and the length of all curves.
double domain_area(const Boundary& boundary);
double total_length(const Boundary& boundary);

/// What is wrong with the boundary as a plane graph; empty if nothing is.
std::string graph_fault(const Boundary& boundary);

}  // namespace qibem::test
