// Slabs, coats and etched rectangles, through the real program.

#include <doctest/doctest.h>

#include "tests/drivers/stack_up.hpp"

namespace qibem::test::stack_up {
namespace {

nlohmann::json capacitance_of(const std::string& text) {
  return Folder(text).json("capacitance p.toml");
}

/// The first entry of the matrix must lie within its uncertainty of the value.
void check_capacitance(const std::string& text, double known, double slack = 0) {
  const nlohmann::json found = capacitance_of(text);
  CHECK_MESSAGE(std::abs(found["maxwell"][0][0].get<double>() - known) <=
                    found["uncertainty"][0][0].get<double>() + slack * known,
                text, found["maxwell"].dump());
}

TEST_CASE("the cut of a ground plane stays within the estimate, at any accuracy and place") {
  for (const double asked : {1e-2, 1e-5, 1e-9}) {
    check_capacitance(curve("wire", disc(0, 2, 1)) + ground + accuracy(asked),
                      2 * pi / std::acosh(2));
  }
  check_capacitance(curve("wire", disc(1000, -3e-3, 1e-6)) + curve("sky", "slab = [-2e-3, inf]"),
                    2 * pi / std::acosh(1000));
}

TEST_CASE("slabs act as their images") {
  const std::string strips =
      curve("a", "polyline = [[0, 0], [1, 0]]") + curve("b", "polyline = [[2, 0], [3, 0]]");
  const double in_air = 1 / elliptic_ratio(1.0 / 3);
  check_capacitance(strips + region("slab = [-inf, 0]", 11), 6 * in_air);
  check_capacitance(strips + region("slab = [-inf, inf]", 3), 3 * in_air);
  // Two wires that a plane of symmetry halves.
  check_capacitance(curve("a", disc(-2, 0, 1)) + curve("b", disc(2, 0, 1)) +
                        curve("mirror", "slab = [-inf, 0]\nneumann = 0") +
                        "[problem]\ndomain = 'exterior'\n",
                    pi / std::acosh(2) / 2);
}

TEST_CASE("a wire over a plane has its field, near and far") {
  const Folder folder(curve("wire", disc(0, 2, 1) + "dirichlet = 1") +
                      curve("ground", "slab = [-inf, 0]\ndirichlet = 0"));
  const double estimate = folder.json("solve p.toml")["estimate"];
  const auto exact = [](Point z) {
    const Point focus(0, std::sqrt(3));
    return std::log(std::abs((z + focus) / (z - focus))) / std::acosh(2);
  };
  const Outcome near = folder.qibem("eval p.h5 --at 0.5,0.25 -20,15 0,-1 --json -q");
  CHECK(near.err.empty());
  const nlohmann::json points = nlohmann::json::parse(near.out)["points"];
  CHECK(std::abs(points[0]["potential"].get<double>() - exact({0.5, 0.25})) < estimate);
  CHECK(std::abs(points[1]["potential"].get<double>() - exact({-20, 15})) < estimate);
  CHECK(points[2]["inside"] == false);
  const Outcome far = folder.qibem("eval p.h5 --at 1e12,1 1e12,-1 --json");
  CHECK(mentions(far.err, "further out"));
  CHECK(std::abs(nlohmann::json::parse(far.out)["points"][0]["potential"].get<double>()) < 1e-6);
  CHECK(nlohmann::json::parse(far.out)["points"][1]["inside"] == false);

  // Pictures, exports and descriptions keep to the model.
  const nlohmann::json described = folder.json("inspect p.h5");
  CHECK(described["box"] == nlohmann::json{{"low", {-1, 0}}, {"high", {1, 3}}});
  CHECK(described["length"].is_null());
  CHECK(folder.qibem("plot p.h5 --show geometry,potential,field,lines,mesh,density").status == 0);
  CHECK(folder.qibem("export p.h5 -o p.csv").status == 0);
  const Outcome read = run_python(folder, R"(
import csv
assert 10 < max(abs(float(row["x"])) for row in csv.DictReader(open("p.csv"))) < 40)");
  CHECK_MESSAGE(read.status == 0, read.err);
}

TEST_CASE("between two planes the field stays uniform, however far along them") {
  const Folder folder(curve("top", "slab = [1, inf]\ndirichlet = 1") +
                      curve("ground", "slab = [-inf, 0]\ndirichlet = 0") +
                      region("slab = [0, 0.5]", 3));
  CHECK(folder.json("solve p.toml")["fluxes"][0]["value"].is_null());
  const nlohmann::json points = folder.json("eval p.h5 --at 0,0.5 -1e9,0.5")["points"];
  for (const nlohmann::json& point : points) CHECK(miss(point["potential"], 0.25) < 1e-5);
}

TEST_CASE("a film on a board changes the capacitance in proportion to its thickness" *
          doctest::skip(sanitized)) {
  const auto with_film = [](double thickness) {
    return capacitance_of(curve("wire", disc(0, 2, 0.5)) + ground + region("slab = [0, 1]", 4) +
                          region(fmt::format("slab = [1, {}]", 1 + thickness), 10) +
                          accuracy(1e-8))["maxwell"][0][0]
        .get<double>();
  };
  const double bare = with_film(0);
  CHECK((with_film(1e-4) - bare) / (with_film(2e-6) - bare) == doctest::Approx(50).epsilon(0.01));
}

TEST_CASE("a coat is the region that could be drawn") {
  const std::string shield = curve("shield", disc(0, 0, 2));
  check_capacitance(
      curve("core", disc(0, 0, 1)) + shield + region("coat = { on = 'core', thickness = 0.5 }", 2),
      2 * pi / (std::log(1.5) / 2 + std::log(2 / 1.5)));
  check_capacitance(curve("core", disc(0, 0, 1)) + shield +
                        region("coat = { on = 'shield', thickness = 0.5 }", 2),
                    2 * pi / (std::log(1.5) + std::log(2 / 1.5) / 2));
  check_capacitance(
      curve("core", disc(0, 0, 1)) + shield + region("coat = { on = 'core', thickness = 0 }", 2),
      2 * pi / std::log(2));
  const std::string strip = curve("strip", "polyline = [[-1, 1], [1, 1]]") + ground;
  const double drawn = capacitance_of(strip + region("rectangle = [-1, 0.75, 1, 1.25]", 4) +
                                      region(disc(-1, 1, 0.25), 4) + region(disc(1, 1, 0.25), 4) +
                                      region("slab = [0, 0.25]", 4))["maxwell"][0][0];
  check_capacitance(strip + region("coat = { on = ['strip', 'ground'], thickness = 0.25 }", 4),
                    drawn, 1e-6);
}

TEST_CASE("an etched rectangle is a trapezoid") {
  for (const double etch : {0.3, -0.2}) {
    const std::string polygon =
        fmt::format("polygon = [[0, 1], [2, 1], [{}, 1.5], [{}, 1.5]]", 2 - etch, etch);
    check_capacitance(
        curve("trace", fmt::format("rectangle = [0, 1, 2, 1.5]\netch = {}", etch)) + ground,
        capacitance_of(curve("trace", polygon) + ground)["maxwell"][0][0]);
  }
}

TEST_CASE("slabs and coats that make no sense are refused") {
  const std::string wire = curve("wire", disc(0, 2, 0.5) + "dirichlet = 1");
  const std::string earthed = curve("ground", "slab = [-inf, 0]\ndirichlet = 0");
  const std::vector<std::array<std::string, 3>> cases{
      {"solve", wire + curve("g", "slab = [1, 0]"), "lower height first"},
      {"solve", wire + curve("g", "slab = [0, 0]"), "no thickness"},
      {"solve", wire + curve("g", "slab = [-inf, inf]"), "leaves no domain"},
      {"solve", wire + curve("g", "slab = [nan, 0]"), "slab"},
      {"solve", wire + curve("g", "slab = [-inf, 0]\ndirichlet = 'x'"), "same everywhere"},
      {"solve", wire + earthed + "[problem]\napplied_field = [0, 1]", "no outside"},
      {"solve", wire + earthed + curve("top", "slab = [4, inf]\ncharge = 0"), "float"},
      {"capacitance", wire + ground + curve("top", "slab = [4, inf]"), "name"},
      {"capacitance", wire + ground + region("coat = { on = 'wir', thickness = 1 }", 2),
       "\"wire\""},
      {"capacitance", wire + ground + region("coat = { on = 'wire', thickness = -1 }", 2),
       "thickness"},
      {"capacitance", curve("t", "rectangle = [0, 1, 2, 2]\netch = 1") + ground, "leaves no top"},
      {"capacitance", curve("t", disc(0, 2, 1) + "etch = 0.1") + ground, "only a rectangle"}};
  for (const auto& [command, text, cause] : cases)
    Folder(text).check_refusal(command + " p.toml", cause);
}

}  // namespace
}  // namespace qibem::test::stack_up
