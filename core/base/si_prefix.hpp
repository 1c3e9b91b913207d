#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <string>

namespace qibem {

/// Such as "2.4 GHz", rounded to some digits.
inline std::string with_prefix(double value, std::string_view unit, int digits) {
  constexpr std::array prefixes{"", "k", "M", "G", "T"};
  const double step = value > 0 ? std::pow(10, std::floor(std::log10(value)) + 1 - digits) : 1;
  const double rounded = step * std::round(value / step);
  const int power = std::min(4, static_cast<int>(std::log10(std::max(1.0, rounded)) / 3 + 1e-12));
  return fmt::format("{:.12g} {}{}", rounded / std::pow(1e3, power), prefixes[power], unit);
}

}  // namespace qibem
