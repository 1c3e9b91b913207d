#pragma once

// The figures printed in the solution tables of A. Falini and T. Kanduč, "A study on spline
// quasi-interpolation based quadrature rules for the isogeometric Galerkin BEM".

#include <array>

#include "drivers/paper/settings.hpp"

namespace qibem::paper {

inline constexpr int printed_levels = 6;

struct PrintedColumn {
  QiSettings choice;
  std::array<double, printed_levels> errors;
  std::array<double, printed_levels - 1> orders;  ///< against unknowns, from the second row on
};

struct PrintedTable {
  int degree = 0;
  std::array<Index, printed_levels> unknowns;
  std::array<PrintedColumn, 2> columns;
};

/// The procedures of a table's columns for B-splines of degree d, as the settings vary them.
std::vector<QiSettings> choices_like(const PrintedTable& table, int d, const Settings& settings);

inline constexpr PrintedTable printed_parabola{
    2,
    {12, 22, 42, 82, 162, 322},
    {{{{Procedure::qi1, 2, 49},
       {1.55e-4, 1.66e-5, 2.00e-6, 2.44e-7, 3.06e-8, 3.95e-9},
       {3.69, 3.27, 3.14, 3.05, 2.98}},
      {{Procedure::qi2, 2, 7},
       {1.57e-4, 1.66e-5, 2.00e-6, 2.45e-7, 3.05e-8, 3.22e-9},
       {3.70, 3.27, 3.14, 3.06, 3.27}}}}};

inline constexpr PrintedTable printed_circle{
    3,
    {6, 12, 24, 48, 96, 192},
    {{{{Procedure::qi1, 3, 25},
       {1.66e-3, 7.69e-5, 4.40e-6, 2.69e-7, 1.67e-8, 1.05e-9},
       {4.43, 4.13, 4.03, 4.01, 4.00}},
      {{Procedure::qi2, 2, 5},
       {1.73e-3, 8.26e-5, 4.67e-6, 2.78e-7, 1.70e-8, 1.05e-9},
       {4.39, 4.14, 4.07, 4.03, 4.02}}}}};

inline constexpr PrintedTable printed_s_curve_cubic{
    3,
    {12, 24, 48, 96, 192, 384},
    {{{{Procedure::qi1, 3, 25},
       {1.20e-1, 3.26e-2, 4.46e-3, 6.30e-4, 1.05e-4, 1.82e-5},
       {1.88, 2.87, 2.82, 2.59, 2.52}},
      {{Procedure::qi2, 2, 7},
       {1.30e-1, 3.50e-2, 4.52e-3, 6.46e-4, 1.07e-4, 1.86e-5},
       {1.89, 2.95, 2.81, 2.59, 2.53}}}}};

inline constexpr PrintedTable printed_s_curve_quadratic{
    2,
    {12, 24, 48, 96, 192, 384},
    {{{{Procedure::qi1, 2, 13},
       {1.24e-1, 2.76e-2, 2.96e-3, 2.55e-4, 2.50e-5, 2.92e-6},
       {2.17, 3.22, 3.53, 3.35, 3.10}},
      {{Procedure::qi2, 2, 7},
       {1.26e-1, 2.79e-2, 2.98e-3, 2.58e-4, 2.53e-5, 2.84e-6},
       {2.17, 3.23, 3.53, 3.35, 3.16}}}}};

inline constexpr PrintedTable printed_double_knots{
    3,
    {24, 36, 60, 108, 204, 396},
    {{{{Procedure::qi2, 2, 7},
       {2.92e-2, 7.12e-3, 7.28e-4, 4.64e-5, 5.51e-6, 8.99e-7},
       {3.48, 4.46, 4.68, 3.35, 2.73}},
      {{Procedure::qi2, 2, 13},
       {2.65e-2, 6.67e-3, 6.69e-4, 3.08e-5, 1.73e-6, 1.31e-7},
       {3.40, 4.50, 5.23, 4.53, 3.88}}}}};

}  // namespace qibem::paper
