#include "io/plot/key.hpp"

namespace qibem {
namespace {

constexpr double key_row_height = 22;

}  // namespace

double Key::width(const Plan& plan) const {
  double labels = 0;
  for (const KeyRow& row : rows) labels = std::max(labels, text_width(row.label, 12) + 28);
  return plan.width() + labels;
}

double Key::height(const Plan& plan) const {
  return std::max(plan.height(),
                  plan.frame().y + key_row_height * static_cast<double>(rows.size()));
}

void Key::draw(Svg& svg, const Plan& plan) const {
  Point at{plan.width(), plan.frame().y + 10};
  for (const KeyRow& row : rows) {
    if (row.draw_symbol) row.draw_symbol(svg, at);
    svg.text(at + Point(16, 4), row.label);
    at += Point(0, key_row_height);
  }
}

}  // namespace qibem
