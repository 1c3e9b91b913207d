// `qibem line`, against closed forms and identities.

#include <doctest/doctest.h>

#include "core/base/physical_constants.hpp"
#include "io/text/decode.hpp"
#include "tests/drivers/stack_up.hpp"

namespace qibem::test::stack_up {
namespace {

/// Of copper at 1 GHz.
const double surface_ohms = std::sqrt(pi * 1e9 * vacuum_permeability * 1.72e-8);

const std::string coax = copper + curve("core", disc(0, 0, 0.5)) + curve("shield", disc(0, 0, 1.7));
const std::string wires = copper + "loss_tangent = 1e-3\n" + curve("p", disc(-1, 1, 0.4)) +
                          curve("n", disc(1, 1, 0.4)) + ground + region("slab = [0, 0.5]", 4) +
                          accuracy(1e-5);

TEST_CASE("coupled striplines have Cohn's impedances") {
  const nlohmann::json line =
      Folder(curve("p", "polyline = [[-0.5, 0.5], [-0.1, 0.5]]") + ground +
             curve("n", "polyline = [[0.1, 0.5], [0.5, 0.5]]") +
             curve("ground", "slab = [1, inf]") + "[problem]\npermittivity = 4\n" + accuracy(1e-8))
          .json("line p.toml");
  const double inner = std::tanh(pi / 2 * 0.4);
  const double outer = std::tanh(pi / 2 * 0.6);
  const double odd = vacuum_ohms / 8 / elliptic_ratio(inner / outer);
  const double even = vacuum_ohms / 8 / elliptic_ratio(inner * outer);
  CHECK(line["signals"] == nlohmann::json{"p", "n"});
  CHECK(miss(line["differential_ohm"], 2 * odd) < 1e-8);
  CHECK(miss(line["common_ohm"], even / 2) < 1e-8);
  CHECK(miss(line["modes"][1]["effective_permittivity"], 4) < 1e-8);
  CHECK(std::abs(line["far_end_crosstalk_s_per_m"][0][1].get<double>()) < 1e-20);
}

TEST_CASE("round wires have the resistance of their proximity effect") {
  // The current of a wire of radius a at a height h is that of a line at sqrt(h^2 - a^2).
  const double focus = std::sqrt(0.6 * 0.6 - 0.5 * 0.5);
  const double of_ground = surface_ohms / (2 * pi * focus * 1e-3);
  const nlohmann::json line = Folder(copper + curve("wire", disc(0, 0.6, 0.5)) + ground)
                                  .json("line p.toml --frequency 1GHz");
  const double estimate = line["skin"]["estimate"];
  CHECK(estimate <= 1e-6);
  CHECK(miss(line["r_ohm_per_m"][0][0], of_ground * (1 + 0.6 / 0.5)) < estimate);
  CHECK(miss(line["r_reference_ohm_per_m"][0][0], of_ground) < 3 * estimate);
  const double nepers =
      line["r_ohm_per_m"][0][0].get<double>() / 2 / line["impedance_ohm"].get<double>();
  CHECK(miss(line["attenuation_db_per_m"], 20 / std::log(10) * nepers) < 1e-4);
}

TEST_CASE("the resistance of a trace with corners follows Wheeler's rule" *
          doctest::skip(sanitized)) {
  const Folder folder(copper + "[parameters]\nn = 0\n" +
                      curve("trace", "rectangle = ['n - 0.2', '0.2 + n', '0.2 - n', '0.25 - n']") +
                      curve("ground", "slab = [-inf, '-n']"));
  const auto inductance = [&](const char* recession) {
    return folder
        .json(fmt::format("line p.toml --set mesh.accuracy=1e-10 --set parameters.n={}",
                          recession))["l_h_per_m"][0][0]
        .get<double>();
  };
  const double wheeler =
      surface_ohms / vacuum_permeability * (inductance("3e-5") - inductance("-3e-5")) / 6e-8;
  for (const double asked : {1e-2, 1e-4, 1e-6}) {
    const Outcome outcome = folder.qibem(
        fmt::format("line p.toml -q --json --frequency 1e9 --set mesh.accuracy={}", asked));
    const nlohmann::json line = nlohmann::json::parse(outcome.out);
    CHECK(outcome.err.empty());
    CHECK(line["skin"]["estimate"] <= asked);
    CHECK(miss(line["r_ohm_per_m"][0][0], wheeler) < 2 * asked + 1e-6);
  }
}

TEST_CASE("G is each medium's loss tangent times its part of C") {
  const nlohmann::json line =
      Folder("[problem]\nloss_tangent = 1e-3\n" + curve("core", disc(0, 0, 1)) +
             curve("shield", disc(0, 0, 2)) + region("slab = [-inf, 0]\nloss_tangent = 0.02", 3))
          .json("line p.toml --frequency 1e9");
  const double half = pi / std::log(2) * vacuum_permittivity;
  CHECK(miss(line["g_s_per_m"][0][0], 2e9 * pi * half * (1e-3 + 3 * 0.02)) <
        line["g_estimate"].get<double>() + 1e-12);
  CHECK(miss(line["regions"][0]["energy_share"], 0.75) < 1e-5);
  CHECK(miss(line["effective_permittivity"], 2) < 1e-6);
  CHECK_FALSE(line.contains("r_ohm_per_m"));
}

TEST_CASE("another reference gives the same loops") {
  const Folder folder(wires);
  const nlohmann::json usual = folder.json("line p.toml --frequency 1e9");
  const nlohmann::json other = folder.json("line p.toml --frequency 1e9 --reference n");
  CHECK(other["signals"] == nlohmann::json{"p", "ground"});
  for (const char* matrix : {"l_h_per_m", "r_ohm_per_m"}) {
    const nlohmann::json& m = usual[matrix];
    CHECK(miss(other[matrix][0][0], 2 * (m[0][0].get<double>() - m[0][1].get<double>())) < 1e-4);
    CHECK(miss(other[matrix][1][1], m[1][1]) < 1e-4);
  }
}

TEST_CASE("a bus in one medium has no far-end crosstalk, and its shield is not silently a signal") {
  const Folder folder(curve("shield", disc(0, 0, 3)) + curve("a", disc(-1.2, 0, 0.4)) +
                      curve("b", disc(0, 0, 0.3)) + curve("c", disc(1.2, 0.2, 0.4)));
  const nlohmann::json line = folder.json("line p.toml --reference shield");
  CHECK(line["near_end_crosstalk"][0][2] > 0.01);
  for (const nlohmann::json& row : line["far_end_crosstalk_s_per_m"]) {
    for (const double entry : row) CHECK(std::abs(entry) < 1e-20);
  }
  CHECK(mentions(folder.qibem("line p.toml").err, R"(warning: "shield" is taken for a signal)"));
}

TEST_CASE("a lossless signal beside a lossy one leaves the summary its digits") {
  const Outcome outcome =
      Folder(copper + curve("up", disc(0, 1, 0.5)) + curve("down", disc(0, -2, 0.5)) +
             curve("ground", "slab = [-1, 0]") + region("slab = [0, inf]\nloss_tangent = 0.01", 4))
          .qibem("line p.toml --frequency 1e9");
  // In one medium the loss is pi f tan(delta) times the delay, in nepers.
  CHECK_MESSAGE(mentions(outcome.out, "1.820"), outcome.out);
  CHECK(mentions(outcome.out, "ohm differential  (the pair is not symmetric)"));
}

TEST_CASE("half a section has the skin limit of the whole, and twice its resistance") {
  const auto line = [](const std::string& curves) {
    return Folder(copper + "domain = 'interior'\n" + curves + accuracy(1e-4))
        .json("line p.toml --frequency 1e9");
  };
  const nlohmann::json whole = line(curve("t", "rectangle = [-0.2, 0.2, 0.2, 0.25]") +
                                    curve("ground", "rectangle = [-1, 0, 1, 1]"));
  const nlohmann::json half =
      line(curve("t", "polyline = [[0, 0.2], [0.2, 0.2], [0.2, 0.25], [0, 0.25]]") +
           curve("ground", "polyline = [[0, 0], [1, 0], [1, 1], [0, 1]]") +
           curve("wall", "polyline = [[0, 0], [0, 0.2]]\nneumann = 0") +
           curve("wall", "polyline = [[0, 0.25], [0, 1]]\nneumann = 0"));
  CHECK(miss(half["skin"]["lowest_frequency_hz"], whole["skin"]["lowest_frequency_hz"]) < 1e-9);
  CHECK(miss(half["r_ohm_per_m"][0][0], 2 * whole["r_ohm_per_m"][0][0].get<double>()) < 3e-4);
}

TEST_CASE("frequencies are read as engineers write them, and checked against the assumptions") {
  const Folder folder(coax);
  const nlohmann::json line =
      folder.json("line --frequency 2.4GHz 1e9,500mhz 1G:3G:3 1e7:1e9:3:log p.toml");
  std::vector<double> hertz;
  for (const nlohmann::json& one : line["frequencies"]) hertz.push_back(one["frequency_hz"]);
  CHECK(hertz == std::vector{1e7, 1e8, 5e8, 1e9, 2e9, 2.4e9, 3e9});
  CHECK(miss(line["frequencies"][3]["r_ohm_per_m"][0][0],
             surface_ohms / (2e-3 * pi) * (1 / 0.5 + 1 / 1.7)) < 1e-6);
  CHECK(folder.qibem("line p.toml -q --frequency 1e9").err.empty());
  CHECK(mentions(folder.qibem("line p.toml --frequency 10kHz").err, "skin depths"));
  CHECK(mentions(folder.qibem("line p.toml --frequency 1THz").err, "quasi-static"));
  CHECK(mentions(folder.qibem("line p.toml --frequency 2.4").err, "2.4GHz"));
}

TEST_CASE("a stored line has its figures and the field of each mode") {
  const Folder folder(wires);
  const nlohmann::json line = folder.json("line p.toml -o p.h5 --frequency 1e9 2e9");
  const nlohmann::json stored = folder.json("inspect p.h5");
  for (const char* field : {"differential_ohm", "c_f_per_m", "modes", "skin", "frequencies"})
    CHECK(stored[field] == line[field]);
  const auto potentials = [&](const std::string& mode) {
    const nlohmann::json points =
        folder.json("eval p.h5 --at -1,1.4 1,1.4 0.5,2 -0.5,2 --mode " + mode);
    std::vector<double> values;
    for (const nlohmann::json& point : points["points"]) values.push_back(point["potential"]);
    return values;
  };
  for (const auto& [mode, sign] : {std::pair("odd", -1), std::pair("even", 1)}) {
    const std::vector<double> u = potentials(mode);
    CHECK(std::abs(u[0] - 1) + std::abs(u[1] - sign) < 1e-9);
    CHECK(std::abs(u[2] - sign * u[3]) < 1e-5);
    CHECK(std::abs(u[2]) > 0.1);
  }
  REQUIRE(folder.qibem("plot p.h5 --show potential,loss").status == 0);
  const std::string picture = read_text(folder / "p.plot.svg");
  for (const char* title : {"Potential of the odd mode", "Potential of the even mode", "dB/m"})
    CHECK(mentions(picture, title));
  const Outcome read = run_python(folder, R"(
import h5py, numpy
file = h5py.File("p.h5")
assert file["modes/2/samples/potential"].shape == file["samples/potential"].shape
loss = file["report/frequencies/modes"].attrs["attenuation_db_per_m"]
assert loss.shape == (2, 2) and numpy.all(loss[1] > loss[0]))");
  CHECK_MESSAGE(read.status == 0, read.err);
  folder.check_refusal("eval p.h5 --at 0,1 --mode 3", "2 modes");
}

TEST_CASE("the command's Touchstone file has the line's length and loss") {
  const Folder folder(coax);
  const nlohmann::json line =
      folder.json("line p.toml --frequency 1e9 --length 250mm --port-impedance 73.4 -o p.S2P");
  const Outcome read = run_python(folder, R"(
import cmath, math, skrf, sys
through = skrf.Network("p.S2P").s[0, 1, 0]
assert abs(-20 * math.log10(abs(through)) / 0.25 / float(sys.argv[1]) - 1) < 1e-3
assert abs(through / abs(through) - cmath.exp(-0.5e9j * math.pi / 299792458)) < 1e-4)",
                                  {line["attenuation_db_per_m"].dump()});
  CHECK_MESSAGE(read.status == 0, read.err);
  CHECK(folder.qibem("line p.toml --length 2 -o cable.cir").status == 0);
  CHECK(mentions(read_text(folder / "cable.cir"), ".subckt cable\n"));
}

TEST_CASE("a line that cannot be meant is refused") {
  const Folder folder(coax);
  const std::vector<std::pair<std::string, std::string>> calls{
      {"--reference earth", R"("core" or "shield")"},
      {"--frequency 1e9 --length 1 -o p.s4p", "p.s2p"},
      {"--length 1 -o p.s2p", "--frequency"},
      {"-o p.cir", "--length"},
      {"-o p.toml", ".s2p"},
      {"-o p.cir --length 0", "positive"},
      {"-o p.cir --length 3furlongs", "100mm"},
      {"--port-impedance 75", "Touchstone"},
      {"--frequency=-1e9", "no frequency"},
      {"--frequency nan", "no frequency"},
      {"--frequency 1:2:1e9", "limit"},
      {"--frequency 1GHz:9GHz:1GHz", "number of values"},
      {"--frequency 1e9 --set problem.unit=", "unit"},
      {"--set problem.unit=furlong", "mil"},
      {"--set problem.resistivity=-1", "resistivity"}};
  for (const auto& [options, cause] : calls) folder.check_refusal("line p.toml " + options, cause);
  CHECK(folder.qibem("inspect p.s4p").status == 2);  // none was left behind
  Folder(copper + curve("strip", "polyline = [[0, 1], [1, 1]]") + ground)
      .check_refusal("line p.toml --frequency 1e9", "no thickness");
  Folder(curve("wire", disc(0, 0, 1)) + "[problem]\ndomain = 'exterior'\n")
      .check_refusal("line p.toml", "two conductors");
}

TEST_CASE("the examples are near 50 or 100 ohms, and the microstrip's resistance converges" *
          doctest::skip(sanitized)) {
  const TemporaryFolder folder;
  const std::vector<std::tuple<std::string, const char*, double>> known{
      {"offset_stripline", "impedance_ohm", 50},
      {"pair", "differential_ohm", 91},
      {"coplanar", "impedance_ohm", 50},
      {"twin_cable", "differential_ohm", 100}};
  for (const auto& [name, field, ohms] : known) {
    const nlohmann::json line =
        json_of(folder, {"line", example("lines/" + name + ".toml"), "--frequency", "5e9", "--set",
                         "mesh.accuracy=1e-2"});
    CHECK_MESSAGE(miss(line[field], ohms) < 0.02, line.dump());
  }
  const nlohmann::json line =
      json_of(folder, {"line", example("lines/microstrip.toml"), "--frequency", "5e9"});
  CHECK(line["skin"]["estimate"] <= 1e-6);
  // Without its films, and with the first wave of its wafer at c / (4 h sqrt(k - 1)).
  const nlohmann::json bare = json_of(folder, {"line", example("lines/coplanar.toml"), "--set",
                                               "parameters.film=0", "--set", "mesh.accuracy=1e-2"});
  CHECK(bare["regions"][2]["energy_share"] == 0);
  CHECK(miss(bare["highest_frequency_hz"], speed_of_light / (2e-3 * std::sqrt(10.45))) < 1e-9);
}

}  // namespace
}  // namespace qibem::test::stack_up
