#pragma once

// CSS colours, as far as they decide whether a shape shows on a white page.

#include <optional>
#include <string_view>

namespace qibem::svg {

/// `current` stands for the `color` property of the shape. The others are ordered by how much they
/// show, so that a mixture is the maximum.
enum class Tone { clear, white, coloured, current };

/// Nothing if the text is empty or no colour, in which case the inherited one stays.
std::optional<Tone> tone_of(std::string_view colour);

/// Whether an opacity, a number or a percentage, is zero or less. Nothing if it is no number.
std::optional<bool> is_zero_opacity(std::string_view opacity);

}  // namespace qibem::svg
