#include "io/models/line_models.hpp"

#include <doctest/doctest.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <numeric>
#include <sstream>

#include "core/line/scattering.hpp"
#include "tests/support/lines.hpp"
#include "tests/support/process.hpp"
#include "tests/support/refusal.hpp"

namespace qibem::line_models_test {
namespace {

using namespace test;
using Row = std::vector<double>;

const Wave lossy{55, 5e-9, 0.02, 30};

TransmissionLine at(TransmissionLine line, std::vector<double> frequencies) {
  line.frequencies = std::move(frequencies);
  return line;
}

std::vector<std::string> lines_of(const std::string& text) {
  std::vector<std::string> lines;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);) lines.push_back(line);
  return lines;
}

/// The numbers of each line that starts with one.
std::vector<Row> rows_of(const std::string& text) {
  std::vector<Row> rows;
  for (const std::string& line : lines_of(text)) {
    Row row;
    std::istringstream stream(line);
    for (double value = 0; stream >> value;) row.push_back(value);
    if (!row.empty()) rows.push_back(row);
  }
  return rows;
}

std::string text_of(const Matrix& a) {
  std::string text;
  for (Index j = 0; j < a.cols(); ++j) text += fmt::format("{}\n", fmt::join(a.column(j), " "));
  return text;
}

/// 0.1 m of a line in ngspice, with its reference off node 0. Every end has a load, and the first
/// has a source behind it: 2 V for .op and .ac, and for .tran a rise to 2 V in 0.1 ns.
struct Bench {
  TransmissionLine line;
  double load = 50;
  std::string name = "model";
  std::string called = "model";

  /// Rows of the time or the frequency, and the voltage of each end.
  [[nodiscard]] std::vector<Row> run(const std::string& analysis) const {
    std::string pins;
    std::string voltages;
    std::string loads;
    for (Index k = 0; k < 2 * line.size(); ++k) {
      pins += fmt::format(" p{}", k);
      voltages += fmt::format(" v(p{},common)", k);
      loads += fmt::format("R{0} p{0} {1} {2}\n", k, k == 0 ? "source" : "common", load);
    }
    const TemporaryFolder folder;
    folder.write("model.cir", spice_text(line, 0.1, name));
    folder.write("bench.cir", fmt::format(R"(bench
.include model.cir
X1{} common {}
Vlift lift 0 dc 3 ac 1
Rlift lift common 100
Vsource source common dc 2 ac 2 pwl(0 0 0.1n 2)
{}.control
set wr_singlescale
set numdgt=15
{}
wrdata voltages.txt{}
quit
.endc
.end
)",
                                          pins, called, loads, analysis, voltages));
    const Outcome outcome = test::run(folder, {"ngspice", "-n", "-b", "bench.cir"});
    const std::string said = outcome.out + outcome.err;
    REQUIRE_MESSAGE(outcome.status == 0, "ngspice: ", said);
    for (const char* complaint : {"Warning", "rror", "aborted"})
      REQUIRE_MESSAGE(!mentions(said, complaint), said);
    std::vector<Row> rows = rows_of(folder.read("voltages.txt"));
    REQUIRE(!rows.empty());
    return rows;
  }

  /// The greatest error in the first column of S, over a linear sweep.
  [[nodiscard]] double ac_error(int count, double from, double to) const {
    double error = 0;
    for (const Row& row : run(fmt::format("ac lin {} {} {}", count, from, to))) {
      const Scattering s(line, 0.1, row[0], load);
      for (Index k = 0; k < s.ports(); ++k) {
        const Complex outgoing(row.at(2 * k + 1) - (k == 0 ? 1 : 0), row.at(2 * k + 2));
        error = std::max(error, std::abs(outgoing - s(k, 0)));
      }
    }
    return error;
  }
};

double voltage(const std::vector<Row>& rows, Index end, double nanoseconds) {
  const double time = nanoseconds * 1e-9;
  const auto after = std::ranges::find_if(rows, [&](const Row& row) { return row[0] > time; });
  REQUIRE((after != rows.begin() && after != rows.end()));
  const Row& a = after[-1];
  const Row& b = *after;
  return std::lerp(a.at(end + 1), b.at(end + 1), (time - a[0]) / (b[0] - a[0]));
}

auto volts(double value, double tolerance = 1e-4) {
  return doctest::Approx(value).epsilon(tolerance);
}

TransmissionLine awkwardly_named() {
  TransmissionLine line = random_line(5, lossy);
  line.signals = {"a\n# GHz Z MA R 1\r\n.include missing",
                  "\n*# echo Warning $x ; ! Port[1] = b \\\\",
                  "exported from HFSS ! Port Impedance 1 0", "Ωμέγα", std::string(100000, 'x')};
  line.reference = "\n.end\n";
  line.skin = SkinEffect{Matrix(5, 5), Matrix(5, 5), 0, 1e10, "\n[Version] 2.0"};
  line.highest_frequency = 3e10;
  return at(line, {1e9});
}

TEST_CASE("scikit-rf reads Touchstone files that are passive, reciprocal and as SciPy has them") {
  const TemporaryFolder folder;
  for (const Index n : {1, 2, 3, 12, 32}) {
    for (const bool has_losses : {false, true}) {
      const TransmissionLine line =
          at(random_line(n, has_losses ? lossy : Wave{}, !has_losses), {0, 1e9, 1.23456789012e10});
      const std::string stem = fmt::format("{}_{}", n, has_losses);
      folder.write(fmt::format("{}.s{}p", stem, 2 * n), touchstone_text(line, 0.1, 42.5));
      folder.write(stem + ".txt", text_of(line.resistance(1)) + text_of(line.inductance) +
                                      text_of(line.conductance(1)) + text_of(line.capacitance));
    }
  }
  folder.write("names.s10p", touchstone_text(awkwardly_named(), 0.1));
  const Outcome outcome = run_python(folder, R"(
import glob, urllib.parse, numpy as np, scipy.linalg, skrf
files = glob.glob("*_*.s*p")
assert len(files) == 10
for file in files:
    net = skrf.Network(file)
    n = int(file.split("_")[0])
    assert net.nports == 2 * n and (net.z0 == 42.5).all(), file
    assert list(net.f) == [0, 1e9, 1.23456789012e10], file
    assert (net.port_names[0], net.port_names[-1]) == ("s1_near", f"s{n}_far"), file
    assert net.is_reciprocal(tol=1e-15) and net.is_passive(tol=1e-12), file
    assert net.is_lossless(tol=1e-12) == ("false" in file), file
    r, l, g, c = np.loadtxt(file.split(".")[0] + ".txt").reshape(4, n, n)
    for f, s in zip(net.f, net.s):
        z, y = (r * f**0.5 + 2j * np.pi * f * l) / 42.5, (g + 2j * np.pi * c) * f * 42.5
        chain = scipy.linalg.expm(-0.1 * np.block([[0 * z, z], [y, 0 * y]]))
        v, i = np.eye(2 * n) + s, np.eye(2 * n) - s
        miss = chain @ np.vstack([v[:n], i[:n]]) - np.vstack([v[n:], -i[n:]])
        assert abs(miss).max() < 1e-11, (file, f, abs(miss).max())
net = skrf.Network("names.s10p")
assert (net.z0 == 50).all() and list(net.f) == [1e9]
names = [urllib.parse.unquote(name) for name in net.port_names]
assert names[0] == "a\n# GHz Z MA R 1\r\n.include missing_near", names
assert names[8] == "\u03a9\u03bc\u03ad\u03b3\u03b1_far", names
)");
  CHECK_MESSAGE(outcome.status == 0, outcome.err);
}

TEST_CASE("Touchstone rows start a line, which holds at most four entries") {
  const auto widths = [](Index n) {
    std::vector<std::size_t> counts;
    for (const Row& row : rows_of(touchstone_text(at(random_line(n, lossy), {1e9}), 0.1)))
      counts.push_back(row.size());
    return fmt::format("{}", fmt::join(counts, " "));
  };
  CHECK(widths(1) == "9");
  CHECK(widths(2) == "9 8 8 8");
  CHECK(widths(3) == "9 4 8 4 8 4 8 4 8 4 8 4");
  CHECK(mentions(touchstone_text(at(single_line({}), {1}), 1), "\n# Hz S RI R 50\n"));
}

TEST_CASE("ngspice finds the delay and the reflections of one signal") {
  // Each end of 75 ohms reflects -0.2, and the delay is 0.5 ns.
  const auto rows = Bench{single_line({75})}.run("tran 5p 2n");
  CHECK(voltage(rows, 0, 0.9) == volts(1.2));
  CHECK(voltage(rows, 1, 0.48) == volts(0));
  CHECK(voltage(rows, 1, 0.55) == volts(0.96 / 2));
  CHECK(voltage(rows, 1, 1.4) == volts(0.96));
  CHECK(voltage(rows, 0, 1.9) == volts(1.2 - 0.2 * 0.96));
}

TEST_CASE("ngspice finds the crosstalk of a pair") {
  // Half of the step goes into each mode, and the odd one arrives 0.2 ns before the even one.
  const auto rows = Bench{symmetric_pair({60, 7e-9}, {40, 5e-9})}.run("tran 5p 1n");
  const double even = 10.0 / 110;
  const double odd = -10.0 / 90;
  CHECK(voltage(rows, 1, 0.5) == volts((even - odd) / 2));
  CHECK(voltage(rows, 3, 0.65) == volts(-(1 - odd * odd) / 2));
  CHECK(voltage(rows, 3, 0.9) == volts((odd * odd - even * even) / 2));
}

TEST_CASE("ngspice follows a step along twelve signals") {
  // All have an impedance of 40 ohms and a delay of 0.5 ns, but for their common mode.
  TransmissionLine line = empty_line(12);
  add_wave(line, {200, 7e-9}, Row(12, 1));
  for (Index k = 1; k < 12; ++k) {
    Row pattern(12);
    std::fill_n(pattern.begin(), k, 1);
    pattern[k] = -k;
    add_wave(line, {40, 5e-9}, pattern);
  }
  const auto rows = Bench{line}.run("tran 5p 1n");
  const double common = 150.0 / 250;
  const double other = -10.0 / 90;
  CHECK(voltage(rows, 12, 0.48) == volts(0));
  CHECK(voltage(rows, 12, 0.55) == volts((1 - other * other) * 11 / 12 / 2));
  for (Index k = 1; k < 12; ++k) {
    CHECK(voltage(rows, k, 0.5) == volts((common - other) / 12));
    CHECK(voltage(rows, 12 + k, 0.65) == volts(-(1 - other * other) / 12));
    CHECK(voltage(rows, 12 + k, 0.9) == volts((other * other - common * common) / 12));
  }
}

TEST_CASE("without a frequency, the subcircuit is the lossless line at all frequencies") {
  for (const bool uniform : {false, true})
    CHECK(Bench{random_line(12, {}, uniform)}.ac_error(11, 0, 2e10) < 1e-9);
  // However rough the matrices are, modes of nearly one speed stay apart.
  TransmissionLine close = random_line(3, {}, true);
  close.capacitance(0, 0) *= 1.0005;
  close.estimate = 1e-3;
  CHECK(Bench{close}.ac_error(1, 2e10, 2e10) < 1e-9);
  CHECK(spice_text(random_line(3, lossy), 1, "a") == spice_text(random_line(3, {55}), 1, "a"));
}

TEST_CASE("the subcircuit has the losses of the highest frequency") {
  const auto error = [](const TransmissionLine& line, double frequency) {
    return Bench{at(line, {0, frequency / 3, frequency})}.ac_error(1, frequency, frequency);
  };
  CHECK(error(single_line(lossy), 2e10) < 1e-3);
  CHECK(error(symmetric_pair(lossy, {30, 4e-9}), 1e10) < 1e-3);
  CHECK(error(random_line(12, lossy), 1e9) < 1e-3);
  CHECK(error(random_line(3, {10, 5e-9, 0.002, 0}), 5e9) < 1e-3);
  CHECK(error(random_line(3, {50, 5e-9, 0, 1e4}), 1e8) < 1e-3);
  CHECK(error(random_line(2, {50, 5e-9, 3, 30}, true), 1e9) < 1e-3);
  CHECK(mentions(spice_text(at(single_line(lossy), {1e8, 2e9}), 0.1, "a"), "at 2e+09 Hz"));
}

TEST_CASE("a lossy subcircuit does not leak, and settles even with long time steps") {
  const TransmissionLine line = at(single_line(lossy), {1e9});
  CHECK(Bench{line, 1e6}.run("op")[0].at(2) == volts(1, 1e-5));
  CHECK(Bench{line}.run("op")[0].at(2) == volts(100.0 / 103, 1e-9));

  const Bench bench{at(random_line(3, lossy), {1e9}), 20};
  const Row settled = bench.run("op")[0];
  const Row last = bench.run("tran 1n 12n").back();
  for (Index k = 1; k <= 6; ++k) CHECK(last.at(k) == volts(settled.at(k)));
}

TEST_CASE("a lossy subcircuit is passive far from its frequency too") {
  for (const Row& row : Bench{at(random_line(3, lossy), {1e9})}.run("ac dec 20 1e3 1e12")) {
    Row outgoing(row.begin() + 1, row.end());
    outgoing[0] -= 1;
    CHECK(dot(outgoing, outgoing) < 1);
  }
}

TEST_CASE("names stay text") {
  const TransmissionLine line = awkwardly_named();
  for (const std::string& text : {touchstone_text(line, 0.1), spice_text(line, 0.1, "a")}) {
    CHECK(std::ranges::all_of(text, [](char c) { return c == '\n' || (c >= ' ' && c <= '~'); }));
    CHECK(std::ranges::all_of(lines_of(text), [](const auto& row) { return row.size() < 220; }));
    CHECK(mentions(text, "Below 1e+10 Hz, R is too low: %0A%5BVersion%5D%202.0 is"));
    CHECK(mentions(text, "Above 3e+10 Hz"));
  }
  CHECK(Bench{line, 50, "2 a\n.end;é", "line_2_a__end___"}.ac_error(1, 1e9, 1e9) < 1e-3);
  for (const std::string word : {"GND", "temper"})
    CHECK(Bench{single_line({}), 50, word, "line_" + word}.run("op")[0].at(2) == volts(1));
  CHECK(mentions(spice_text(line, 0.1, ""), "\n.subckt line\n"));
}

TEST_CASE("models that cannot be made are refused") {
  const TransmissionLine line = at(random_line(12, lossy), {1e10});
  for (const double bad : {0.0, -1.0, infinity, std::nan("")}) {
    CHECK(mentions(refusal([&] { spice_text(line, bad, "a"); }), "number of metres"));
    CHECK(mentions(refusal([&] { touchstone_text(line, bad); }), "number of metres"));
    CHECK(mentions(refusal([&] { touchstone_text(line, 1, bad); }), "number of ohms"));
  }
  for (const double metres : {100.0, 1e300})
    CHECK(mentions(refusal([&] { spice_text(line, metres, "a"); }), "use a shorter length"));
  const auto refusal_at = [&](const Row& frequencies) {
    return refusal([&] { touchstone_text(at(line, frequencies), 1); });
  };
  CHECK(mentions(refusal_at({}), "needs a frequency"));
  CHECK(mentions(refusal_at({1, 1}), "rise"));
  Row many(100000);
  std::iota(many.begin(), many.end(), 0);
  CHECK(mentions(refusal_at(many), "at most 34722 frequencies"));
}

}  // namespace
}  // namespace qibem::line_models_test
