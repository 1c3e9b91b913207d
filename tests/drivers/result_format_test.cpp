#include <doctest/doctest.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "io/hdf5/result_file.hpp"
#include "tests/support/process.hpp"

namespace qibem::test {
namespace {

/// The fenced blocks of one language in docs/hdf5.md, joined.
std::string recipes(std::string_view language) {
  std::ifstream page(QIBEM_SOURCE_DIR "/docs/hdf5.md");
  std::string code;
  bool inside = false;
  for (std::string line; std::getline(page, line);) {
    if (line.starts_with("```")) {
      inside = line.substr(3) == language;
    } else if (inside) {
      code += line + '\n';
    }
  }
  return code;
}

TEST_CASE("the recipes of the manual work") {
  const TemporaryFolder folder;
  std::filesystem::create_directory_symlink(example(""), folder / "examples");
  const Outcome shell =
      run(folder, {"bash", "-ec", "PATH=$0:$PATH\n" + recipes("sh"), QIBEM_BINARY_DIR});
  REQUIRE_MESSAGE(shell.status == 0, shell.err);
  CHECK(mentions(shell.out, "/curves/0/space/knots"));
  CHECK(mentions(shell.out, "exact_density"));

  const std::string checks = R"(
assert np.allclose(density(t), np.cos(np.pi * t), rtol=0, atol=1e-6)
def described(name, item):
    assert isinstance(item, h5py.Group) or item.attrs["description"], name
h5py.File("circle.h5").visititems(described)
print("checked", block.shape))";
  const Outcome python = run_python(folder, recipes("python") + checks);
  REQUIRE_MESSAGE(python.status == 0, python.err);
  CHECK(python.out.starts_with("96 auto\n"));
  CHECK(python.out.ends_with("checked (10, 10)\n"));
}

TEST_CASE("a result with shells is of format version 2, and any other stays at 1") {
  const TemporaryFolder folder;
  folder.write("wires.toml",
               "[[curve]]\ncircle = { center = [-2, 0], radius = 1 }\n"
               "[[curve]]\ncircle = { center = [2, 0], radius = 1 }\n");
  const auto json_of = [&](const std::vector<std::string>& words) {
    const Outcome outcome = run_qibem(folder, words);
    REQUIRE_MESSAGE(outcome.status == 0, outcome.err);
    return nlohmann::json::parse(outcome.out);
  };
  CHECK(json_of({"inspect", "wires.toml", "--json"})["domain"] == "both");
  CHECK(json_of({"capacitance", "wires.toml", "-o", "both.h5", "--json"})["domain"] == "both");
  CHECK(json_of({"inspect", "both.h5", "--json"})["domain"] == "both");
  const auto points = json_of({"eval", "both.h5", "--json", "--at", "-2,0.5", "0,3"})["points"];
  CHECK(points[0]["potential"].get<double>() == doctest::Approx(1).epsilon(1e-6));
  CHECK(points[1]["potential"].get<double>() == doctest::Approx(0.5).epsilon(1e-6));

  json_of({"solve", example("coax.toml"), "--json"});
  CHECK(run_python(folder, R"(
import h5py
print([int(h5py.File(name).attrs["format_version"]) for name in ("both.h5", "coax.h5")]))")
            .out == "[2, 1]\n");
}

// The file is what release 1.0.0 wrote for the problem that it holds; it is never made again.
TEST_CASE("a result of format version 1 still opens and evaluates") {
  const std::string path = QIBEM_SOURCE_DIR "/tests/drivers/format_1.h5";
  const ResultFile file(path);
  file.verify();
  CHECK(file.program_version() == "1.0.0");
  CHECK(file.solution().jumps.size() == 2);
  CHECK(file.matrix_block({0, 2}, {0, 2})(0, 1) == file.matrix_block({0, 2}, {0, 2})(1, 0));

  // The unit disc, with its upper half at 1 and its lower half at 0.
  const TemporaryFolder folder;
  const Outcome outcome =
      run_qibem(folder, {"eval", path, "--json", "--at", "0.3,0.4", "--at", "-0.9,-0.1"});
  REQUIRE_MESSAGE(outcome.status == 0, outcome.err);
  const auto points = nlohmann::json::parse(outcome.out)["points"];
  REQUIRE(points.size() == 2);
  for (const auto& point : points) {
    const double x = point["x"];
    const double y = point["y"];
    const double exact = 0.5 + std::atan2(2 * y, 1 - x * x - y * y) / pi;
    CHECK(point["potential"].get<double>() == doctest::Approx(exact).epsilon(1e-7));
  }
}

}  // namespace
}  // namespace qibem::test
