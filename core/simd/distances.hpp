#pragma once

// Kernels between every point of one list and every point of another. The outputs come from
// Scratch, since rows are written in whole vectors. An entry for coincident points is finite and
// meaningless: the caller replaces it.

#include <span>

#include "core/base/matrix.hpp"
#include "core/base/point.hpp"

namespace qibem {

/// Places as the four columns coarse x, coarse y, fine x and fine y of a matrix in `room`.
MatrixView place_columns(std::span<const Place> places, Scratch& room);

/// out(a, b) = log(|x_a - y_b| / unit), with x from place_columns().
void log_distances(ConstMatrixView x, std::span<const Place> y, double unit, MatrixView out);

/// The rates at which the line from x_a to y_b turns: by_y(a, b) = Im(w_b / (y_b - x_a)) as y moves
/// with the velocity w, and by_x(a, b) = Im(v_a / (x_a - y_b)). v has two columns, from Scratch.
void turning_rates(ConstMatrixView x, ConstMatrixView v, std::span<const Place> y,
                   std::span<const Point> w, MatrixView by_y, MatrixView by_x);

}  // namespace qibem
