// A ModalCircuit in the elements of SPICE 3. Every node of it is against the pin `ref`.

#include <fmt/format.h>

#include <cmath>
#include <iterator>

#include "core/base/errors.hpp"
#include "core/line/modal_circuit.hpp"
#include "io/models/line_models.hpp"
#include "io/models/preamble.hpp"
#include "io/text/scan.hpp"

namespace qibem {
namespace {

constexpr double most_elements = 1e6;

/// One node, or one element's name, for each signal or mode.
using Names = std::vector<std::string>;

Names numbered(std::string_view stem, Index count) {
  Names names;
  for (Index k = 1; k <= count; ++k) names.push_back(fmt::format("{}{}", stem, k));
  return names;
}

/// Letters, digits and underscores, with a letter first, and no word that ngspice replaces.
std::string subcircuit_name(std::string_view name) {
  std::string word;
  for (const char c : name.substr(0, 60)) word += is_letter(c) || is_digit(c) ? c : '_';
  if (word.empty()) return "line";
  const bool fits = is_letter(word.front()) && !is_one_of(lower_case(word), "gnd temper");
  return fits ? word : "line_" + word;
}

/// The size under which an entry of the matrix is only rounding.
double noise_of(const Matrix& a) {
  double greatest = 0;
  for (Index j = 0; j < a.cols(); ++j)
    greatest = std::max(greatest, std::abs(a(largest_entry(a.column(j)), j)));
  return 1e-12 * greatest;
}

/// Writes the parts from the near end to the far end. An element is named after one of its nodes.
class Netlist {
 public:
  explicit Netlist(const ModalCircuit& circuit)
      : circuit_(circuit), n_(std::ssize(circuit.delays)) {}

  std::string elements() && {
    const auto lumps = static_cast<Index>(circuit_.lumps);
    add_line_models("outer", lumps == 0 ? 1 : 0.5 / circuit_.lumps);
    if (lumps > 0) add_line_models("inner", 1 / circuit_.lumps);
    Names nodes = numbered("start", n_);
    add_transformer("near", nodes);
    for (Index k = 1; k <= lumps; ++k) {
      add("* Lump {}", k);
      nodes = add_lines(nodes, fmt::format("a{}_", k), k == 1 ? "outer" : "inner");
      // The order alternates, so that its error cancels and the two ends are alike.
      if (k % 2 == 1) add_shunt(nodes);
      nodes = add_series(nodes, fmt::format("b{}_", k));
      if (k % 2 == 0) add_shunt(nodes);
    }
    add_transformer("far", add_lines(nodes, "end", "outer"));
    return std::move(text_);
  }

 private:
  template <class... Values>
  void add(fmt::format_string<Values...> format, Values&&... values) {
    fmt::format_to(std::back_inserter(text_), format, std::forward<Values>(values)...);
    text_ += '\n';
  }

  /// Holds `plus` above `minus` by the sum of the currents into the node `plus`_s.
  void add_summing_source(const std::string& plus, const std::string& minus) {
    add("E{0} {0} {1} {0}_s ref 1", plus, minus);
    add("R{0}_s {0}_s ref 1", plus);
  }

  void add_transformer(std::string_view end, const Names& modes) {
    add("* Between the {} ends and the modes", end);
    const Names pins = numbered(end, n_);
    const double noise = noise_of(circuit_.transformer);
    // Simulators want a path for direct current from every node.
    for (const std::string& pin : pins) add("R{0} {0} ref 1e12", pin);
    for (Index k = 0; k < n_; ++k) {
      const std::string source = modes[k] + "_e";
      add_summing_source(source, "ref");
      add("V{0} {0} {1} 0", source, modes[k]);
      for (Index i = 0; i < n_; ++i) {
        const double ratio = circuit_.transformer(i, k);
        if (std::abs(ratio) <= noise) continue;
        add("G{0}_{1} ref {0}_s {2} ref {3}", source, i + 1, pins[i], ratio);
        add("F{0}_{1} {2} ref V{0} {3}", source, i + 1, pins[i], ratio);
      }
    }
  }

  /// Ideal lines for a share of the length. Unlike the element T, LTRA keeps the time step under
  /// its delay, without which a chain of lines is unstable. With rel over 2 it sets no breakpoints,
  /// which would multiply at every reflection until the simulation stalls.
  void add_line_models(std::string_view model, double share) {
    for (Index k = 0; k < n_; ++k) {
      const double delay = share * circuit_.delays[k];
      add(".model {}{} ltra r=0 g=0 l={} c={} len=1 rel=10", model, k + 1,
          delay * ModalCircuit::impedance, delay / ModalCircuit::impedance);
    }
  }

  Names add_lines(const Names& from, std::string_view stem, std::string_view model) {
    Names to = numbered(stem, n_);
    for (Index k = 0; k < n_; ++k) add("O{0} {1} ref {0} ref {2}{3}", to[k], from[k], model, k + 1);
    return to;
  }

  /// Sources stand for the modes' own resistances too, as simulators round small resistors up.
  Names add_series(const Names& from, std::string_view stem) {
    const Matrix& r = circuit_.resistance;
    const double noise = noise_of(r);
    if (noise == 0) return from;
    Names to = numbered(stem, n_);
    for (Index k = 0; k < n_; ++k) {
      const std::string source = to[k] + "_e";
      add("V{0} {1} {0} 0", source, from[k]);
      add_summing_source(source, to[k]);
      for (Index j = 0; j < n_; ++j) {
        if (std::abs(r(k, j)) > noise)
          add("F{0}_{1} ref {0}_s V{2}_e {3}", source, j + 1, to[j], r(k, j));
      }
    }
    return to;
  }

  /// A mode's own conductance is behind a capacitor, and its voltage drives the mutual ones.
  void add_shunt(const Names& nodes) {
    const Matrix& g = circuit_.conductance;
    const double noise = noise_of(g);
    for (Index k = 0; k < n_; ++k) {
      if (g(k, k) <= noise) continue;
      add("C{0} {0} {0}_g {1}", nodes[k], g(k, k) * circuit_.relaxation_time);
      add("R{0}_g {0}_g ref {1}", nodes[k], 1 / g(k, k));
      for (Index j = 0; j < n_; ++j) {
        if (j != k && g(j, j) > noise && std::abs(g(k, j)) > noise)
          add("G{0}_{1} {0} ref {2}_g ref {3}", nodes[k], j + 1, nodes[j], g(k, j));
      }
    }
  }

  const ModalCircuit& circuit_;
  Index n_;
  std::string text_;
};

void check_size(const ModalCircuit& circuit, double length, double frequency) {
  const auto n = static_cast<double>(circuit.delays.size());
  const double elements = (circuit.lumps + 2) * n * (2 * n + 5);
  if (elements <= most_elements) return;
  throw InputError(fmt::format(
      "a SPICE model of {:g} m of the line at {:g} Hz would have up to {:.3g} elements, and the "
      "limit is {:g}; use a shorter length, a lower frequency or none, or a Touchstone file",
      length, frequency, elements, most_elements));
}

std::string spice_header(const TransmissionLine& line, double length, const ModalCircuit& circuit,
                         std::span<const double> frequency) {
  std::string text;
  for (const std::string& sentence : description_of(line, length, frequency))
    text += "* " + sentence + '\n';
  text += "* The pins are the near ends, the far ends, and ref, the reference at both ends.\n";
  for (Index i = 0; i < line.size(); ++i)
    text +=
        fmt::format("*   near{0} and far{0} are the ends of {1}.\n", i + 1, inert(line.signals[i]));
  if (circuit.lumps == 0) {
    text += "* It has no losses. Each mode is an ideal line, so it holds at every frequency.\n";
  } else {
    text += fmt::format(
        "* The losses are those at {:g} Hz, in {} lumps. R is the same at every frequency, 0 Hz\n"
        "* included. G is one Debye relaxation, so it falls to 0 at 0 Hz. Far above that "
        "frequency\n"
        "* the lumps reflect.\n",
        frequency.front(), circuit.lumps);
  }
  return text + "* It does not model noise.\n";
}

}  // namespace

std::string spice_text(const TransmissionLine& line, double length, std::string_view name) {
  require_positive(length, "length", "metres");
  const auto highest = std::span(line.frequencies).last(line.frequencies.empty() ? 0 : 1);
  const double frequency = highest.empty() ? 0 : highest.front();
  const ModalCircuit circuit = modal_circuit(line, length, frequency);
  check_size(circuit, length, frequency);

  std::string text =
      spice_header(line, length, circuit, highest) + ".subckt " + subcircuit_name(name);
  for (const char* end : {"near", "far"}) {
    for (Index i = 0; const std::string& pin : numbered(end, line.size()))
      text += (i++ % 8 == 0 ? "\n+ " : " ") + pin;
  }
  return text + "\n+ ref\n" + Netlist(circuit).elements() + ".ends\n";
}

}  // namespace qibem
