#include "io/models/preamble.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/base/errors.hpp"
#include "io/text/scan.hpp"
#include "io/version.hpp"

namespace qibem {

void require_positive(double value, std::string_view quantity, std::string_view unit) {
  if (value > 0 && std::isfinite(value)) return;
  throw InputError(
      fmt::format("the {} is {:g}; give a positive number of {}", quantity, value, unit));
}

std::string inert(std::string_view name) {
  constexpr std::size_t longest = 80;
  std::string word;
  for (const char c : name) {
    const bool continues_character = (c & 0xc0) == 0x80;
    if (word.size() >= longest + (continues_character ? 9 : 0)) return word + "...";
    const bool plain = is_letter(c) || is_digit(c) || std::string_view("_-+.").find(c) != npos;
    word += plain ? std::string(1, c) : fmt::format("%{:02X}", static_cast<unsigned char>(c));
  }
  return word;
}

std::vector<std::string> description_of(const TransmissionLine& line, double length,
                                        std::span<const double> frequencies) {
  std::vector<std::string> lines{
      fmt::format("{} m of a uniform quasi-TEM line, by qibem {}.", length, version()),
      fmt::format("Voltages are against the conductor {} at the same end.", inert(line.reference))};
  if (line.highest_frequency) {
    lines.push_back(fmt::format("Above {:.3g} Hz the section is not small beside the wavelength.",
                                *line.highest_frequency));
  }
  if (line.skin && !frequencies.empty() && frequencies.front() < line.skin->lowest_frequency) {
    lines.push_back(
        fmt::format("Below {:.3g} Hz, R is too low: {} is under four skin depths thick.",
                    line.skin->lowest_frequency, inert(line.skin->thinnest)));
  }
  return lines;
}

}  // namespace qibem
