#include "core/equation/problem.hpp"

#include <fmt/format.h>

namespace qibem {

std::string coefficient_fault(double value) {
  if (value >= least_coefficient && value <= greatest_coefficient) return "";
  return fmt::format("give a positive number, from {:g} to {:g}. For a perfect {}",
                     least_coefficient, greatest_coefficient,
                     value < 1 ? "insulator, use a curve with neumann = 0"
                               : "conductor, use a curve with charge = 0");
}

std::string filling_name(std::span<const Outline> outlines, Index filling) {
  const auto is_like_first = [&](const Outline& outline) {
    return outline.name == outlines.front().name;
  };
  if (!outlines.empty() && !outlines.front().name.empty() &&
      std::ranges::all_of(outlines, is_like_first))
    return outlines.front().name;
  return fmt::format("region {}", filling + 1);
}

}  // namespace qibem
