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

std::string loss_tangent_fault(double value) {
  if (value >= 0 && value <= greatest_loss_tangent) return "";
  return fmt::format("give a number from 0 to {:g}, such as 0.02 for FR-4", greatest_loss_tangent);
}

std::string resistivity_fault(double value) {
  // A hundredth of an ohm metre is no metal, and a greater number is in some other unit.
  if (value == 0 || (value >= 1e-30 && value <= 1e-2)) return "";
  return fmt::format(
      "give the resistivity in ohm m, at most 0.01, such as 1.72e-8 for copper, or 0 for a perfect "
      "conductor{}",
      value > 1e4 ? fmt::format("; if this is a conductivity in S/m, give {:.4g}", 1 / value) : "");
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
