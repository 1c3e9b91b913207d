#include "core/operator/operator.hpp"

#include "core/operator/tile_factors.hpp"
#include "core/simd/product.hpp"

namespace qibem {
namespace {

using Part = FillOptions::Part;

/// The rows of a column that lie in the part.
Range rows_in(Part part, Range rows, Index column) {
  if (part == Part::lower) return overlap(rows, {column, rows.end});
  if (part == Part::upper) return overlap(rows, {0, column + 1});
  return rows;
}

/// Whether a block has entries in the part.
auto meets(Part part) {
  return [part](Range rows, Range cols) {
    return !rows_in(part, rows, cols.begin).empty() || !rows_in(part, rows, cols.end - 1).empty();
  };
}

}  // namespace

Operator::Operator(std::shared_ptr<const Discretisation> discretisation, const Executor& executor)
    : discretisation_(std::move(discretisation)),
      tiles_(std::make_unique<TileFactors>(*discretisation_, executor)) {}

Operator::Operator(Operator&&) noexcept = default;
Operator& Operator::operator=(Operator&&) noexcept = default;
Operator::~Operator() = default;

void Operator::fill(Range rows, Range cols, MatrixView out, FillOptions options) const {
  const auto write = [&](Range r, Range c, ConstMatrixView left, ConstMatrixView right, Write how) {
    const Range out_rows = r.shifted(-rows.begin);
    const Range out_cols = c.shifted(-cols.begin);
    if (options.transposed) return outer_product(right, left, out.block(out_cols, out_rows), how);
    outer_product(left, right, out.block(out_rows, out_cols), how);
  };
  tiles_->for_each(rows, cols, meets(options.part), [&](const Tile& tile) {
    if (rows_in(options.part, tile.rows, tile.cols.begin) == tile.rows &&
        rows_in(options.part, tile.rows, tile.cols.end - 1) == tile.rows) {
      return write(tile.rows, tile.cols, tile.left, tile.right,
                   options.streaming ? Write::stream : Write::assign);
    }
    for (Index j = tile.cols.begin; j < tile.cols.end; ++j) {
      const Range part = rows_in(options.part, tile.rows, j);
      if (part.empty()) continue;
      write(part, {j, j + 1}, tile.left.row_block(part.shifted(-tile.rows.begin)),
            tile.right.row_block(Range{j, j + 1}.shifted(-tile.cols.begin)), Write::assign);
    }
  });
  if (options.streaming) finish_streaming();
}

void Operator::fill_rounded(Range rows, Range cols, std::span<const double> factors, double offset,
                            StridedView<float> out, Part part) const {
  constexpr Index width = 4;  // of the columns that wait in the cache to be rounded
  Scratch room;
  tiles_->for_each(rows, cols, meets(part), [&](const Tile& tile) {
    for (Index first = tile.cols.begin; first < tile.cols.end; first += width) {
      const Range strip = overlap({first, first + width}, tile.cols);
      const MatrixView exact = room.padded_matrix(tile.rows.size(), strip.size());
      outer_product(tile.left, tile.right.row_block(strip.shifted(-tile.cols.begin)), exact);
      for (Index j = strip.begin; j < strip.end; ++j) {
        const Range kept = rows_in(part, tile.rows, j);
        for (Index i = kept.begin; i < kept.end; ++i) {
          out(i - rows.begin, j - cols.begin) = static_cast<float>(
              factors[i] * exact(i - tile.rows.begin, j - first) * factors[j] + offset);
        }
      }
    }
  });
}

std::vector<Range> Operator::clusters() const { return tiles_->clusters(); }

void Operator::keep_near_field(const Executor& executor) { tiles_->keep_near_field(executor); }

TileCounts Operator::counts() const {
  TileCounts counts;
  tiles_->for_each_place([&](Range rows, Range cols, bool far) {
    (far ? counts.far_tiles : counts.near_entries) +=
        far ? 1 : static_cast<double>(rows.size() * cols.size());
  });
  return counts;
}

Matrix Operator::apply(ConstMatrixView x, const Executor& executor) const {
  Matrix y(size(), x.cols);
  const std::vector<Range> parts = clusters();
  executor(std::ssize(parts), [&](Index k) {
    Scratch room;
    tiles_->for_each(
        parts[k], {0, size()}, [](Range, Range) { return true; },
        [&](const Tile& tile) {
          const MatrixView inner = room.matrix(tile.right.cols, x.cols);
          set_zero(inner);
          add_transposed_product(1, tile.right, x.row_block(tile.cols), inner);
          product(tile.left, inner, y.view().row_block(tile.rows), Write::add);
        });
  });
  return y;
}

}  // namespace qibem
