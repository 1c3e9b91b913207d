#include "io/plot/sheet.hpp"

#include <fmt/format.h>

namespace qibem {

Figure chart_figure(Chart chart, double height) {
  return {720, height,
          [chart = std::move(chart), height](Svg& svg, double width) {
            draw_chart(svg, {0, 0, width, height}, chart);
          },
          true};
}

std::string sheet_document(std::span<const Figure> figures, std::string_view title) {
  constexpr double widest_row = 1520;
  std::vector<Point> corners;
  Point next;
  double width = 0;
  double height = 0;
  for (const Figure& figure : figures) {
    if (figure.stretches || next.real() + figure.width > widest_row) next = {0, height};
    corners.push_back(next);
    width = std::max(width, next.real() + figure.width);
    height = std::max(height, next.imag() + figure.height);
    next += figure.stretches ? widest_row : figure.width;
  }
  Svg svg(width, height, title);
  for (std::size_t k = 0; k < figures.size(); ++k) {
    svg.begin_group({{"transform", fmt::format("translate({} {})", svg_number(corners[k].real()),
                                               svg_number(corners[k].imag()))}});
    figures[k].draw(svg, width - corners[k].real());
    svg.end_group();
  }
  return svg.document();
}

}  // namespace qibem
