#include <fmt/core.h>

#include <ostream>

#include "core/base/errors.hpp"
#include "drivers/qibem/commands/commands.hpp"
#include "drivers/qibem/files.hpp"
#include "io/files/output_file.hpp"
#include "io/report/field_table.hpp"
#include "io/text/point_table.hpp"
#include "io/text/scan.hpp"

namespace qibem::cli {
namespace {

constexpr Index max_grid_points = 1'000'000'000;
constexpr Index batch_size = Index{1} << 20;
/// Squares of distances must not overflow.
constexpr double max_coordinate = 1e150;

struct Grid {
  Index nx = 0;
  Index ny = 0;
  Box box;

  /// Row by row from the lower left corner, with both edges of the box included.
  [[nodiscard]] Point point(Index k) const {
    const auto along = [](double low, double high, Index i, Index count) {
      return std::lerp(low, high,
                       count == 1 ? 0.5 : static_cast<double>(i) / static_cast<double>(count - 1));
    };
    return {along(box.low.real(), box.high.real(), k % nx, nx),
            along(box.low.imag(), box.high.imag(), k / nx, ny)};
  }
};

void check_range(Point p, std::string_view source) {
  if (std::max(std::abs(p.real()), std::abs(p.imag())) <= max_coordinate) return;
  throw InputError(fmt::format("{}: the point ({}, {}) is too far out; keep coordinates within {}",
                               source, p.real(), p.imag(), max_coordinate));
}

std::vector<Point> listed_points(const Arguments& arguments) {
  std::vector<Point> points;
  for (const std::string& text : arguments.all("--at")) {
    const auto xy = split_numbers(text, ',', 2);
    if (!xy) {
      throw InputError(
          fmt::format("--at {}: give X,Y with decimal points and no blank, such as --at -0.5,1",
                      excerpt(text)));
    }
    check_range(points.emplace_back(xy->at(0), xy->at(1)), "--at");
  }
  if (const std::optional<std::string> path = arguments.text("--points")) {
    for (const Point p : read_points(*path == "-" ? "/dev/stdin" : *path))
      check_range(points.emplace_back(p), *path);
  }
  return points;
}

/// Without --grid it has no points, and without --box its box is empty.
Grid read_grid(const Arguments& arguments) {
  Grid grid;
  if (const std::optional<std::string> text = arguments.text("--grid")) {
    const auto n = split_numbers(*text, ',', 2);
    if (!n || !is_whole(n->at(0), 1, max_grid_points) || !is_whole(n->at(1), 1, max_grid_points) ||
        n->at(0) * n->at(1) > max_grid_points) {
      throw InputError(
          fmt::format("--grid {}: give NX,NY, such as 200,100, with at most {} points in all",
                      excerpt(*text), max_grid_points));
    }
    grid.nx = static_cast<Index>(n->at(0));
    grid.ny = static_cast<Index>(n->at(1));
  }
  if (const std::optional<std::string> text = arguments.text("--box")) {
    const auto c = split_numbers(*text, ',', 4);
    if (grid.nx == 0) throw InputError("--box is the extent of a grid; add --grid NX,NY");
    if (!c || c->at(0) > c->at(2) || c->at(1) > c->at(3)) {
      throw InputError(
          fmt::format("--box {}: give the lower left and the upper right corner, such as -1,-1,1,1",
                      excerpt(*text)));
    }
    grid.box = {{c->at(0), c->at(1)}, {c->at(2), c->at(3)}};
    for (const Point corner : {grid.box.low, grid.box.high}) check_range(corner, "--box");
  }
  return grid;
}

Box default_box(const Boundary& boundary) {
  const double margin = boundary.domain == Domain::exterior ? 0.5 * boundary.box.diameter() : 0;
  return {boundary.box.low - Point(margin, margin), boundary.box.high + Point(margin, margin)};
}

void tabulate(const Solution& solution, const std::vector<Point>& listed, const Grid& grid,
              const Context& context, const FieldTable::Sink& sink) {
  FieldTable table(context.json ? FieldTable::Format::json : FieldTable::Format::csv,
                   run_in_parallel, sink);
  const Index count = std::ssize(listed) + grid.nx * grid.ny;
  std::vector<Point> batch;
  for (Index first = 0; first < count; first += batch_size) {
    const double done = static_cast<double>(first) / static_cast<double>(count);
    context.resources.progress("evaluating", first > 0 ? std::optional(done) : std::nullopt);
    batch.resize(std::min(batch_size, count - first));
    for (Index k = first; k < first + std::ssize(batch); ++k) {
      batch[k - first] = k < std::ssize(listed) ? listed[k] : grid.point(k - std::ssize(listed));
    }
    table.add(batch, evaluate_field(solution, batch, run_in_parallel));
  }
  table.finish();
}

void run(const Arguments& arguments, Context& context) {
  const std::filesystem::path input = *arguments.text("RESULT");
  const std::optional<std::string> output = arguments.text("--output");
  Grid grid = read_grid(arguments);
  const std::vector<Point> listed = listed_points(arguments);
  if (listed.empty() && grid.nx == 0) {
    throw InputError("say where to evaluate: --at X,Y, --points FILE.csv or --grid NX,NY");
  }
  if (output) {
    refuse_to_replace(*output, std::vector<std::filesystem::path>{
                                   input, arguments.text("--points").value_or("")});
    check_text_output(*output);
  }
  const Solution solution = load_solution(input, arguments);
  if (grid.box.empty()) grid.box = default_box(solution.boundary);
  if (!output) {
    return tabulate(solution, listed, grid, context,
                    [&](std::string_view text) { context.console.print_data(text); });
  }
  context.writers->lead([&] {
    write_text_file(*output, [&](std::ostream& stream) {
      tabulate(solution, listed, grid, context, [&](std::string_view text) { stream << text; });
    });
    return std::string();
  });
}

}  // namespace

Command eval_command() {
  return {
      "eval",
      "Print the potential and its gradient at points, as CSV",
      {{"RESULT", Option::Kind::value, "", "A result file or a sweep"},
       {"--at", Option::Kind::repeated, "X,Y", "A point; repeatable"},
       {"--points", Option::Kind::value, "FILE.csv", "A table of points, or - for standard input"},
       {"--grid", Option::Kind::value, "NX,NY", "A grid of points over the model"},
       {"--box", Option::Kind::value, "X0,Y0,X1,Y1", "Other corners for the grid"},
       level_option(),
       {"-o,--output", Option::Kind::value, "FILE", "Write the table to a file"}},
      {"qibem eval plate.h5 --at 0.5,0.5 --at 0.25,0.75",
       "qibem eval plate.h5 --grid 200,200 -o field.csv"},
      run};
}

}  // namespace qibem::cli
