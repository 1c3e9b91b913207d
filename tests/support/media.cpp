#include "tests/support/media.hpp"

namespace qibem::test {

void add_curve(Problem& problem, Outline outline, Condition condition, Datum given,
               Datum transfer) {
  outline.condition = condition;
  problem.outlines.push_back(std::move(outline));
  problem.data.push_back(std::move(given));
  problem.transfers.push_back(std::move(transfer));
}

void add_region(Problem& problem, Outline outline, double coefficient) {
  Filling filling{{"", coefficient}, "test", {std::move(outline)}};
  filling.medium.name = filling_name(filling.outlines, std::ssize(problem.fillings));
  problem.fillings.push_back(std::move(filling));
}

Problem square_cell(bool upright) {
  Problem problem;
  problem.domain_stated = true;
  const Point across = upright ? Point(0, 1) : Point(1, 0);
  const Point along = Point(1, 1) - across;
  add_curve(problem, line({0, along}, "low"), Condition::dirichlet);
  add_curve(problem, line({across, across + along}, "high"), Condition::dirichlet, uniform(1));
  add_curve(problem, line({0, across}), Condition::neumann);
  add_curve(problem, line({along, across + along}), Condition::neumann);
  return problem;
}

Problem layered_coax(const std::vector<std::pair<double, double>>& layers) {
  Problem problem;
  add_curve(problem, disc(0, 1, "core"), Condition::dirichlet, uniform(1));
  add_curve(problem, disc(0, 2, "shield"), Condition::dirichlet);
  for (std::size_t k = layers.size(); k-- > 0;)
    add_region(problem, disc(0, layers[k].first), layers[k].second);
  return problem;
}

Problem every_kind_of_curve(double stiff) {
  Problem problem;
  problem.domain_stated = true;
  add_curve(problem, line({0, {0, 1}}, "left"), Condition::dirichlet, uniform(1));
  add_curve(problem, line({{0, 1}, {1, 1}, 1}, "skin"), Condition::robin, uniform(0),
            datum([](const BoundaryPoint& p) { return 2 + p.position.real(); }));
  add_curve(problem, line({0, 1}, "floor"), Condition::neumann);
  add_curve(problem, line({0.5, {0.6, 0.4}}, "cut"), Condition::neumann);
  add_curve(problem, bezier({{0.15, 0.15}, {0.2, 0.35}, {0.3, 0.45}}, "strip"),
            Condition::floating);
  add_region(problem, block({-1, -1}, {2, 0.25}), 3);
  add_region(problem, of(polygon({{0.5, 0.6}, {0.8, 0.65}, {0.6, 0.85}})), stiff);
  return problem;
}

std::array<Problem, 2> dual_cells(std::mt19937& random) {
  const auto between = [&](double low, double high) {
    return std::lerp(low, high, static_cast<double>(random()) * 0x1p-32);
  };
  const bool on_grid = random() % 3 == 0;  // where shapes touch and coincide
  const auto snapped = [&](double x) { return on_grid ? std::round(8 * x) / 8 : x; };
  const double decades = std::array{1, 2, 4, 9}[random() % 4];
  std::array cells{square_cell(false), square_cell(true)};
  for (auto count = 1 + random() % 4; count > 0; --count) {
    const double x = snapped(between(0, 1));
    const Point at(x, snapped(between(0, 1)));
    const double size = snapped(between(0.1, 0.4));
    const double slant = between(0, 2 * pi);
    const Outline shape =
        std::array{disc(at, size), block(at - Point(0.25, 0.25), at + Point(size, size / 2)),
                   block(at - 0.4, at + Point(0.3, std::pow(10, between(-6, -2)))),
                   of(polygon({at, at + std::polar(size, slant),
                               at + std::polar(0.4, slant + 1)}))}[random() % 4];
    const double coefficient = std::pow(10, between(-decades, decades));
    add_region(cells[0], shape, coefficient);
    add_region(cells[1], shape, 1 / coefficient);
  }
  const double x = between(0.3, 0.7);
  const Point at(x, between(0.3, 0.7));
  const std::array obstacles{disc(at, 0.13),
                             line({at - Point(0.2, 0.1), at, at + Point(0.1, 0.2)})};
  if (const auto pick = random() % 8; pick < 4) {
    add_curve(cells[pick % 2], obstacles[pick / 2], Condition::floating);
    add_curve(cells[1 - pick % 2], obstacles[pick / 2], Condition::neumann);
  }
  return cells;
}

}  // namespace qibem::test
