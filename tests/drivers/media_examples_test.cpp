// The examples with regions and walls, through the real program.

#include <doctest/doctest.h>

#include <nlohmann/json.hpp>

#include "core/base/point.hpp"
#include "tests/drivers/json_of.hpp"
#include "tests/support/process.hpp"

namespace qibem::test::media_examples {
namespace {

double distance(const nlohmann::json& found, double known) {
  return std::abs(found.get<double>() - known);
}

TEST_CASE("the coated coax is two capacitors in series") {
  const TemporaryFolder folder;
  const double exact = 2 * pi / (std::log(1.5) / 2 + std::log(2 / 1.5));
  const auto found = json_of(folder, {"capacitance", example("coated_coax.toml")});
  CHECK(distance(found.at("maxwell")[0][0], exact) < 1e-8);
  CHECK(distance(found.at("mutual_pf_per_m")[0][1], 113.44) < 0.005);
  const auto coat = json_of(folder, {"solve", example("coated_coax.toml")}).at("regions").at(0);
  CHECK(coat.at("name") == "coat");
  CHECK(distance(coat.at("energy_share"), std::log(1.5) / std::log(8.0 / 3)) < 1e-9);
}

TEST_CASE("the microstrip has its capacitances with and without the substrate") {
  const TemporaryFolder folder;
  const auto filled = json_of(folder, {"capacitance", example("microstrip.toml")});
  CHECK(distance(filled.at("maxwell")[0][0], 20.15969) < 5e-6);
  CHECK_FALSE(filled.contains("impedance_ohm"));
  const auto empty = json_of(folder, {"capacitance", example("microstrip.toml"), "--set",
                                      "region.substrate.permittivity=1"});
  CHECK(distance(empty.at("maxwell")[0][0], 3.552717) < 5e-7);
}

TEST_CASE(
    "a sweep of Motz's problem converges with its exponent, and an exact one shows no change") {
  const TemporaryFolder folder;
  const auto levels =
      json_of(folder, {"converge", example("motz.toml"), "--levels", "2:4"}).at("levels");
  CHECK(distance(levels[2].at("order"), 0.5) < 0.05);
  const auto exact =
      json_of(folder, {"converge", example("coated_coax.toml"), "--levels", "0:1"}).at("levels");
  CHECK_FALSE(exact[1].contains("change"));
}

TEST_CASE("Motz's problem follows its series") {
  const TemporaryFolder folder;
  const auto right = json_of(folder, {"solve", example("motz.toml")}).at("fluxes").at(2);
  CHECK(right.at("name") == "right");
  CHECK(distance(right.at("value"), 340.3170865) < 1e-6);
  const auto point = json_of(folder, {"eval", "motz.h5", "--at", "0.006,0.008"}).at("points").at(0);
  CHECK(distance(point.at("potential"), 35.89662466) < 2e-6);
}

TEST_CASE("the thermal bridge meets ISO 10211") {
  const TemporaryFolder folder;
  const auto room = json_of(folder, {"solve", example("thermal_bridge.toml")}).at("fluxes").at(0);
  CHECK(distance(room.at("value"), 9.5) < 0.1);
  const std::vector<std::pair<std::string, double>> temperatures{
      {"0,0.0475", 7.1},      {"0.5,0.0475", 0.8}, {"0,0.0415", 7.9},
      {"0.015,0.0415", 6.3},  {"0.5,0.0415", 0.8}, {"0,0.0365", 16.4},
      {"0.015,0.0365", 16.3}, {"0,0", 16.8},       {"0.5,0", 18.3}};
  std::vector<std::string> words{"eval", "thermal_bridge.h5", "--at"};
  for (const auto& known : temperatures) words.push_back(known.first);
  const auto points = json_of(folder, words).at("points");
  for (std::size_t k = 0; k < temperatures.size(); ++k)
    CHECK(distance(points.at(k).at("potential"), temperatures[k].second) < 0.1);
}

}  // namespace
}  // namespace qibem::test::media_examples
