#include "io/problem/units.hpp"

#include <fmt/format.h>

#include <cmath>

#include "io/problem/wording.hpp"

namespace qibem {
namespace {

std::optional<double> other_than(double unit, std::span<const double> drawn) {
  const auto other =
      std::ranges::find_if(drawn, [&](double own) { return std::abs(own / unit - 1) > 1e-4; });
  return other == drawn.end() ? std::nullopt : std::optional(*other);
}

}  // namespace

double unit_named(std::string_view word) { return unit_metres[word_index(word, unit_words)]; }

std::optional<double> common_unit(std::span<const double> drawn) {
  if (drawn.empty() || other_than(drawn.front(), drawn)) return std::nullopt;
  return drawn.front();
}

std::string unit_warning(std::string_view cited, double stated, std::span<const double> drawn) {
  const std::optional<double> other = other_than(stated, drawn);
  if (!other) return "";
  return fmt::format(
      "{} overrules a drawing whose own unit is {:g} m. Its coordinates are not converted", cited,
      *other);
}

}  // namespace qibem
