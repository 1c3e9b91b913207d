// Touchstone 1.1.

#include <fmt/format.h>

#include <functional>
#include <iterator>

#include "core/base/errors.hpp"
#include "core/line/scattering.hpp"
#include "io/models/line_models.hpp"
#include "io/models/preamble.hpp"

namespace qibem {
namespace {

constexpr double most_entries = 2e7;  // about 1 GB of text
constexpr Index entries_a_line = 4;

void check_frequencies(std::span<const double> frequencies, Index ports) {
  if (frequencies.empty())
    throw InputError("a Touchstone file needs a frequency; give one or more");
  // A reader takes a frequency that does not rise for the start of noise data.
  if (!(frequencies.front() >= 0) ||
      std::ranges::adjacent_find(frequencies, std::greater_equal{}) != frequencies.end())
    throw InputError("a Touchstone file needs frequencies that rise from 0 or more; sort them");
  if (static_cast<double>(frequencies.size()) * ports * ports > most_entries) {
    throw InputError(
        fmt::format("a Touchstone file of {} ports at {} frequencies would take about a gigabyte "
                    "or more; use at most {:.0f} frequencies",
                    ports, frequencies.size(), std::floor(most_entries / ports / ports)));
  }
}

std::string touchstone_header(const TransmissionLine& line, double length, double port_impedance) {
  const Index n = line.size();
  std::string text;
  for (const std::string& sentence : description_of(line, length, line.frequencies))
    text += "! " + sentence + '\n';
  text += fmt::format(
      "! The ports are the near ends, and then the far ends in the same order.\n"
      "! L and C are constant, R grows like the root of the frequency and G like the frequency,\n"
      "! so a line with losses is not strictly causal.\n"
      "# Hz S RI R {}\n",
      port_impedance);
  for (Index port = 0; port < 2 * n; ++port) {
    text += fmt::format("! Port[{}] = {}_{}\n", port + 1, inert(line.signals[port % n]),
                        port < n ? "near" : "far");
  }
  return text;
}

/// Some readers fail on exponents of three digits.
double flushed(double value) { return std::abs(value) < 1e-99 ? 0 : value; }

/// Each row starts a line, except that two ports share one. They go by columns, which is the same.
void append_matrix(std::string& text, const Scattering& s) {
  for (Index i = 0; i < s.ports(); ++i) {
    for (Index j = 0; j < s.ports(); ++j) {
      if (s.ports() > 2 && j % entries_a_line == 0 && i + j > 0) text += '\n';
      const Complex entry = s(i, j);
      fmt::format_to(std::back_inserter(text), " {: .15e} {: .15e}", flushed(entry.real()),
                     flushed(entry.imag()));
    }
  }
  text += '\n';
}

}  // namespace

std::string touchstone_extension(Index signals) { return fmt::format(".s{}p", 2 * signals); }

std::string touchstone_text(const TransmissionLine& line, double length, double port_impedance) {
  require_positive(length, "length", "metres");
  require_positive(port_impedance, "port impedance", "ohms");
  check_frequencies(line.frequencies, 2 * line.size());
  std::string text = touchstone_header(line, length, port_impedance);
  for (const double frequency : line.frequencies) {
    text += fmt::format("{}", frequency);
    append_matrix(text, Scattering(line, length, frequency, port_impedance));
  }
  return text;
}

}  // namespace qibem
