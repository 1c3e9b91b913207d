#include "io/geometry/svg/colour.hpp"

#include <algorithm>
#include <cmath>

#include "io/geometry/svg/values.hpp"
#include "io/text/scan.hpp"

namespace qibem::svg {
namespace {

/// Of the full scale. Conversions between colour spaces leave white a step or two short.
constexpr double least_white = 0.99;

std::optional<Tone> hex_tone(std::string_view digits) {
  const std::size_t size = digits.size();
  if (digits.find_first_not_of("0123456789abcdef") != npos) return std::nullopt;
  if (size != 3 && size != 4 && size != 6 && size != 8) return std::nullopt;
  const std::size_t step = size > 4 ? 2 : 1;
  const auto digit = [&](std::size_t k) { return digits[k] - (digits[k] > '9' ? 'a' - 10 : '0'); };
  const auto channel = [&](std::size_t k) {
    return (16 * digit(k * step) + digit(k * step + step - 1)) / 255.0;
  };
  if (size == 4 * step && channel(3) == 0) return Tone::clear;
  const bool white = std::min({channel(0), channel(1), channel(2)}) >= least_white;
  return white ? Tone::white : Tone::coloured;
}

/// As a share of `full`, which is also what 100% means. NaN if it is no number.
double channel_share(std::string_view text, double full) {
  if (text == "none") return 0;
  const double value = take_number(text).value_or(std::nan(""));
  return value / (text == "%" ? 100 : full);
}

bool is_white_in(std::string_view space, const std::vector<std::string_view>& channels) {
  const auto high = [&](std::size_t k, double full) {
    return channel_share(channels[k], full) >= least_white;
  };
  const auto low = [&](std::size_t k, double full) {
    return std::abs(channel_share(channels[k], full)) <= 1 - least_white;
  };
  if (is_one_of(space, "rgb rgba")) return high(0, 255) && high(1, 255) && high(2, 255);
  if (is_one_of(space, "hsl hsla")) return high(2, 100);
  if (space == "hwb") return high(1, 100) && low(2, 100);
  if (space == "color") return high(0, 1) && high(1, 1) && high(2, 1);
  const double full = space.starts_with("ok") ? 1 : 100;
  if (is_one_of(space, "lab oklab")) return high(0, full) && low(1, full) && low(2, full);
  return is_one_of(space, "lch oklch") && high(0, full) && low(1, full);
}

/// Such as rgb(0, 0, 0, 0), hsl(0 0% 100% / 50%) or color(display-p3 1 1 1).
Tone function_tone(std::string_view space, std::string arguments) {
  const std::size_t slash = arguments.rfind('/');
  if (slash != npos && channel_share(trim(std::string_view(arguments).substr(slash + 1)), 1) <= 0)
    return Tone::clear;
  if (arguments.find('(') != npos) return Tone::coloured;
  std::ranges::replace(arguments, ',', ' ');
  std::vector<std::string_view> channels = words(std::string_view(arguments).substr(0, slash));
  if (space == "color" && !channels.empty()) channels.erase(channels.begin());
  if (channels.size() == 4 && channel_share(channels[3], 1) <= 0) return Tone::clear;
  return channels.size() >= 3 && is_white_in(space, channels) ? Tone::white : Tone::coloured;
}

}  // namespace

std::optional<Tone> tone_of(std::string_view colour) {
  const std::string lower = lower_case(colour);
  std::string_view rest = trim(lower);
  // Only the first colour counts: of light-dark(a, b), and of one with an icc-color() after it.
  if (rest.starts_with("light-dark(")) rest = trim(rest.substr(11));
  const std::string_view name = rest.substr(0, rest.find_first_of("(, \t\r\n"));
  rest.remove_prefix(name.size());
  if (rest.starts_with('(')) return function_tone(name, std::string(take_bracketed(rest)));
  if (name.starts_with('#')) return hex_tone(name.substr(1));
  // Editors written in JavaScript leave "null" and "undefined" behind.
  if (name.empty() || is_one_of(name, "null undefined")) return std::nullopt;
  if (is_one_of(name, "none transparent")) return Tone::clear;
  if (name == "currentcolor") return Tone::current;
  return is_one_of(name, "white canvas window") ? Tone::white : Tone::coloured;
}

std::optional<bool> is_zero_opacity(std::string_view opacity) {
  const auto value = take_number(opacity);
  if (!value || !(opacity.empty() || opacity == "%")) return std::nullopt;
  return *value <= 0;
}

}  // namespace qibem::svg
