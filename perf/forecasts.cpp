// The forecasts of `inspect` against the runs themselves.

#include <fmt/format.h>

#include "core/base/point.hpp"
#include "perf/benchmarks.hpp"
#include "perf/problems.hpp"

namespace qibem::perf {
namespace {

const std::string outside = "[problem]\ndomain = \"exterior\"\n";

std::string block(const char* table, Point low, Point high) {
  return fmt::format("[[{0}]]\npolygon = [[{1}, {2}], [{3}, {2}], [{3}, {4}], [{1}, {4}]]\n", table,
                     low.real(), low.imag(), high.real(), high.imag());
}

/// Flat traces over a ground bar.
std::string traces_over_bar(int traces) {
  std::string text = outside + block("curve", {-5, -0.2}, {2.0 * traces + 4, 0});
  for (int k = 0; k < traces; ++k) text += block("curve", {2.0 * k, 1}, {2.0 * k + 1, 1.2});
  return text;
}

/// The same on a substrate, under a coat.
std::string coated_traces(int traces) {
  return traces_over_bar(traces) + block("region", {-5, 0}, {2.0 * traces + 4, 1.4}) +
         "permittivity = 3.3\n" + block("region", {-5, 0}, {2.0 * traces + 4, 1}) +
         "permittivity = 4.3\n";
}

std::string wires(int rows) {
  std::string text = outside;
  for (int k = 0; k < rows * rows; ++k)
    text += fmt::format("[[curve]]\ncircle = {{ center = [{}, {}], radius = 0.25 }}\n", k % rows,
                        k / rows);
  return text;
}

/// The interleaved plates of a capacitor, in a square.
std::string plates(int count) {
  std::string text = outside;
  for (int k = 0; k < count; ++k) {
    text += fmt::format("[[curve]]\nname = \"{0}\"\npolyline = [[{1}, {3}], [{2}, {3}]]\n",
                        k % 2 == 0 ? "a" : "b", k % 2 * 0.05, 1 + k % 2 * 0.05, 1.0 * k / count);
  }
  return text;
}

std::string wound_foils(int turns) {
  std::string text = outside;
  for (const char* sign : {"", "-"}) {
    text += fmt::format(
        "[[curve]]\nx = \"{0}(1 + s/(2*pi))*cos(s)\"\ny = \"{0}(1 + s/(2*pi))*sin(s)\"\nrange = "
        "[0, \"{1}*pi\"]\n",
        sign, 2 * turns);
  }
  return text;
}

}  // namespace

void forecasts(Bench& bench) {
  const auto size = [&](int real, int in_trial) {
    return static_cast<int>(bench.size(real, in_trial));
  };
  const Index n = bench.size(6144, 384);
  const Index many = bench.size(262144, 768);
  struct Case {
    const char* name;
    const char* command;
    std::string text;
  };
  // A child's peak is at least that of this process, so the large matrix of wires is read last.
  const std::vector<Case> cases{
      {"smooth curve, dense", "solve", kite(n) + dense},
      {"smooth curve, qi2", "solve", s_curve(n) + with_qi2},
      {"smooth curve", "solve", kite(many)},
      {"graded polygon", "solve", graded_star(many)},
      {"256 holes", "solve", holes(many, size(16, 2))},
      {"144 rods, adaptive", "solve", inclusions(0, size(12, 1), 10)},
      {"48 traces, adaptive", "capacitance", traces_over_bar(size(48, 1))},
      {"12 traces on a board, adaptive", "capacitance",
       coated_traces(size(12, 1)) + (n < 1000 ? "[mesh]\naccuracy = 0.01\n" : "")},
      {"80 plates, adaptive", "capacitance", plates(size(80, 2))},
      {"120 plates of 100 elements", "capacitance",
       plates(size(120, 2)) + "[mesh]\nelements = 100\n"},
      {"foils of 40 turns, adaptive", "capacitance", wound_foils(size(40, 1))},
      {"484 wires, adaptive", "capacitance", wires(size(22, 2))}};
  Table table{"The forecast over the run: memory is to be within 1.5 times, and time within 3"};
  for (const auto& [name, command, text] : cases) {
    const std::string file = bench.problem(text);
    const Run forecast = bench.qibem({"inspect", file});
    const bool solves = command == std::string_view("solve");
    const Run run = bench.qibem(Words{command, file} + (solves ? Words{"--no-output"} : Words()));
    table.rows.push_back({{"problem", name},
                          {"N", static_cast<Index>(run.at("/dofs"))},
                          {"MB", static_cast<Index>(run.peak_bytes / 1e6)},
                          {"seconds", run.seconds},
                          {"N ratio", forecast.at("/expected_dofs") / run.at("/dofs")},
                          {"memory ratio", forecast.at("/memory_bytes") / run.peak_bytes},
                          {"time ratio", forecast.at("/model_seconds") / run.seconds},
                          {"inspect, s", forecast.seconds},
                          {"residual", run.at("/residual")}});
  }
  bench.add(std::move(table));
}

}  // namespace qibem::perf
