#include <doctest/doctest.h>

#include "core/base/crossing.hpp"
#include "tests/drivers/coax_folder.hpp"

namespace qibem::test {
namespace {

TEST_CASE("find meets a target in a few solves") {
  const CoaxFolder folder;
  const double radius = 2 * std::exp(-2 * std::numbers::pi / 5);
  for (const std::string rest :
       {"maxwell.0.1=-5 -- capacitance p.toml", "fluxes.core.value=5 -- solve p.toml --no-output",
        "fluxes.1.value=-5 -- solve p.toml"}) {
    const nlohmann::json found = folder.json("find --vary a=0.05:1.5 --until " + rest);
    CHECK(found["parameters"]["a"].get<double>() == doctest::Approx(radius).epsilon(1e-8));
    CHECK(found["parameters"]["b"] == 2);
    CHECK(found["solves"] <= 9);
  }
  const nlohmann::json line =
      folder.json("find --vary a=0.1:1.5 --until impedance_ohm=50 -- line p.toml");
  CHECK(line["parameters"]["a"].get<double>() ==
        doctest::Approx(2 * std::exp(-2 * std::numbers::pi * 50 / 376.7303135)).epsilon(1e-8));
  const Outcome text =
      folder.qibem("find --vary a=1.5:0.05 --until maxwell.0.0=5 -- capacitance p.toml");
  CHECK(text.out.starts_with("a = 0.569219"));
  CHECK(mentions(text.out, "shield"));
  CHECK(folder.names() == std::vector<std::string>{"p.toml"});
}

TEST_CASE("find says why there is no answer") {
  const CoaxFolder folder;
  const auto refusal = [&](const std::string& options, int status) {
    const Outcome outcome = folder.qibem("find " + options);
    CHECK(outcome.status == status);
    CHECK(outcome.out.empty());
    return outcome.err;
  };
  const std::string usual = " -- capacitance p.toml";
  CHECK(mentions(refusal("--vary a=0.5:1 --until maxwell.0.0=1" + usual, 2),
                 "is 4.53236 at a = 0.5 and 9.06472 at a = 1"));
  CHECK(mentions(refusal("--vary a=0.5:1 --until ohm=1" + usual, 2), "impedance_ohm"));
  CHECK(mentions(refusal("--vary a=-1:1 --until maxwell.0.0=1" + usual, 2), "at a = -1: "));
  CHECK(mentions(refusal("--vary a=1 --until maxwell.0.0=1" + usual, 2), "LOW:HIGH"));
  CHECK(mentions(refusal("--vary a=0.5:1 --until 50" + usual, 2), "FIELD=NUMBER"));
  CHECK(mentions(refusal("--vary a=0.5:1 --until maxwell.0.0=6" + usual +
                             " --set curve.1.circle.radius=a<0.7?0.5:1 --set mesh.accuracy=1e-4",
                         1),
                 "jumps from 4.53"));
}

TEST_CASE("the search is quick on smooth functions, and ends on any") {
  int solves = 0;
  const auto search = [&](double (*function)(double), double low, double high, double target) {
    solves = 0;
    const auto counted = [&](double x) {
      ++solves;
      return Trial{x, function(x), 1e-9};
    };
    return find_crossing(counted, low, high, target);
  };
  CHECK(search([](double x) { return 3 / (x * x); }, 1e-6, 1e6, 12).best.x == doctest::Approx(0.5));
  CHECK(solves == 3);
  CHECK(search([](double x) { return std::sinh(x - 1); }, -2, 3, 0).best.x == doctest::Approx(1));
  CHECK(solves <= 10);
  CHECK(search([](double x) { return std::pow(x - 1, 9); }, -2, 3, 0).kind ==
        Crossing::Kind::found);
  CHECK(solves <= 30);
  for (const double end : {1.0, 1e300}) {
    CHECK(search([](double x) { return x < 0.3 ? x - 1 : 1; }, -end, end, 0.5).kind ==
          Crossing::Kind::jump);
  }
  CHECK(search([](double x) { return 1 / (x - 0.3); }, 0, 1, 0).kind == Crossing::Kind::jump);
  CHECK(solves <= 80);
}

}  // namespace
}  // namespace qibem::test
