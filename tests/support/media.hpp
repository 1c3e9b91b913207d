#pragma once

// Problems with regions and conditions, built in memory.

#include <random>

#include "tests/support/problems.hpp"
#include "tests/support/sections.hpp"

namespace qibem::test {

/// Adds a curve with its datum, and a region.
void add_curve(Problem& problem, Outline outline, Condition condition, Datum given = uniform(0),
               Datum transfer = {});
void add_region(Problem& problem, Outline outline, double coefficient);

/// The unit square between two electrodes, left and right or else below and above, and two walls.
Problem square_cell(bool upright = false);

/// Conductors at the radii 1 and 2, and layers with these outer radii and coefficients between.
Problem layered_coax(const std::vector<std::pair<double, double>>& layers);

/// A square with every kind of curve, which cross and end on each other. `stiff` is the coefficient
/// of an inclusion that touches no conductor.
Problem every_kind_of_curve(double stiff);

/// A square cell with random regions and obstacles, and its dual: each coefficient inverted, and
/// conductors and walls exchanged. By Keller's theorem the product of their capacitances is 1.
std::array<Problem, 2> dual_cells(std::mt19937& random);

}  // namespace qibem::test
