#include "io/report/digits.hpp"

#include <fmt/format.h>

#include <cmath>

namespace qibem {
namespace {

constexpr int most_digits = 15;

int decade_of(double size) { return static_cast<int>(std::floor(std::log10(size) + 1e-12)); }

/// Rounded up to one digit.
std::string bound_on(double size) {
  const double unit = std::pow(10.0, decade_of(size));
  return fmt::format("{:.1g}", unit * std::ceil(size / unit - 1e-12));
}

}  // namespace

std::string held_digits(double value, std::optional<double> uncertainty) {
  if (!uncertainty || !std::isfinite(*uncertainty)) return fmt::format("{:.10g}", value);
  const double size = std::abs(value);
  if (!(*uncertainty > 0)) return fmt::format("{:.{}g}", value, most_digits);
  if (size <= *uncertainty) return "< " + bound_on(size + *uncertainty);
  // Half a unit for the error, and half for rounding.
  const int last = std::max(static_cast<int>(std::ceil(std::log10(2 * *uncertainty) - 1e-12)),
                            decade_of(size) + 1 - most_digits);
  if (last > decade_of(size)) {
    const double unit = std::pow(10.0, decade_of(size));
    const double rounded = unit * std::round(value / unit);
    const double spread = *uncertainty + std::abs(rounded - value);
    if (spread > std::abs(rounded)) return "< " + bound_on(size + *uncertainty);
    return fmt::format("{:.1g} +- {}", rounded, bound_on(spread));
  }
  // Rounding may carry into the next decade. Zeros at the end count, and are kept.
  const double unit = std::pow(10.0, last);
  const bool carries = std::round(size / unit) >= std::pow(10.0, decade_of(size) + 1 - last);
  const int digits = decade_of(size) + 1 - last + (carries ? 1 : 0);
  const double rounded = carries ? unit * std::round(value / unit) : value;
  const int decade = decade_of(std::abs(rounded));
  return decade < -4 || last > 0 ? fmt::format("{:.{}e}", rounded, digits - 1)
                                 : fmt::format("{:.{}f}", rounded, -last);
}

}  // namespace qibem
