// Curves that meet, through the real program.

#include <doctest/doctest.h>

#include <nlohmann/json.hpp>

#include "tests/drivers/json_of.hpp"
#include "tests/support/process.hpp"

namespace qibem::test::junctions {
namespace {

using doctest::Approx;

TEST_CASE("a box with a solid ridge and a wall goes through every command") {
  const TemporaryFolder folder;
  folder.write("p.toml", R"toml(
[problem]
dirichlet = "x*y"
[[curve]]
name = "case"
rectangle = [-2, 0, 2, 2]
[[curve]]
name = "case"
rectangle = [-1, -1, "-1/2", 1]
solid = true
[[curve]]
name = "wall"
polyline = [[1, 0], [1, 2]]
)toml");
  const auto found = json_of(folder, {"inspect", "p.toml"});
  CHECK(found["length"].get<double>() == Approx(16));
  CHECK(found["junctions"][0]["angles"] == std::vector{90.0, 90.0, 180.0});
  CHECK(found["short_circuits"].size() == 1);
  const Outcome shorted = run_qibem(folder, {"capacitance", "p.toml"});
  CHECK((shorted.status == 2 && mentions(shorted.err, R"("case" (p.toml:4) and "wall")")));

  json_of(folder, {"solve", "p.toml"});
  CHECK(json_of(folder, {"inspect", "p.h5"})["junctions"] == found["junctions"]);
  const auto points =
      json_of(folder, {"eval", "p.h5", "--at", "1.5,1", "0.5,0.4", "-0.7,0.5"})["points"];
  CHECK(points[0]["potential"].get<double>() == Approx(1.5));
  CHECK(points[1]["potential"].get<double>() == Approx(0.2));
  CHECK(points[2]["inside"] == false);
  CHECK(run_qibem(folder, {"export", "p.h5", "--grid", "9,9"}).status == 0);
  CHECK(run_qibem(folder, {"plot", "p.toml", "-o", "p.svg"}).status == 0);
  CHECK((mentions(folder.read("p.svg"), "junction") && mentions(folder.read("p.svg"), "left out")));

  json_of(folder, {"solve", example("plate.toml"), "--set", "mesh.accuracy=1e-3"});
  CHECK(run_python(folder, R"(
import h5py
for name in ("p.h5", "plate.h5"):
    file = h5py.File(name)
    print(file.attrs["format_version"], b" ".join(file["edges/name"]).decode(), *file["edges/curve"])
)")
            .out == "2 case case wall 0 1 2\n1 hot cold 0 0\n");
}

TEST_CASE("SVG's fill rules and slips of rounding") {
  const TemporaryFolder folder;
  const auto inspect = [&](const std::string& body) {
    folder.write("d.svg", "<svg viewBox='0 0 20 20'>" + body + "</svg>");
    return json_of(folder, {"inspect", "d.svg"});
  };
  const auto length = [&](const std::string& body) {
    return inspect(body)["length"].get<double>();
  };
  const std::string nested = "d='M0 0h9v9h-9zM3 3h3v3h-3z'/>";
  CHECK(length("<path " + nested) == Approx(36));
  CHECK(length("<path fill-rule='evenodd' " + nested) == Approx(48));
  CHECK(length("<g style='fill-rule: EvenOdd'><path " + nested + "</g>") == Approx(48));
  CHECK(length("<path stroke='red' " + nested) == Approx(48));
  CHECK(length("<path d='M0 0h9v9h-9zM3 3v3h3v-3z'/>") == Approx(48));
  const auto mended = inspect("<path transform='scale(2)' d='M1 1h8v3l.002 -.001V9H1z'/>");
  CHECK(mended.at("remarks").at(0).at("kind") == "mended");
  CHECK(mended["length"].get<double>() == Approx(64).epsilon(1e-3));
}

}  // namespace
}  // namespace qibem::test::junctions
