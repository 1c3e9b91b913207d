#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace qibem {

/// The units of length. The micro sign and the Greek letter look alike.
inline constexpr std::array<std::string_view, 9> unit_words{"m",  "cm",  "mm", "um", "nm",
                                                            "in", "mil", "µm", "μm"};
inline constexpr std::array unit_metres{1.0, 1e-2, 1e-3, 1e-6, 1e-9, 0.0254, 2.54e-5, 1e-6, 1e-6};

inline std::optional<double> metres_in(std::string_view unit) {
  const auto* const found = std::ranges::find(unit_words, unit);
  if (found == unit_words.end()) return std::nullopt;
  return unit_metres[found - unit_words.begin()];
}

/// The same in any letter case. Throws an InputError that gives the remedy, but no place.
double unit_named(std::string_view word);

/// The unit of some drawings, if they all have the same.
std::optional<double> common_unit(std::span<const double> drawn);

/// A warning if a drawing has another unit than the stated one, or else nothing.
std::string unit_warning(std::string_view cited, double stated, std::span<const double> drawn);

}  // namespace qibem
