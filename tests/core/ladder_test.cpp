#include <doctest/doctest.h>

#include <filesystem>
#include <fstream>
#include <map>
#include <string>

namespace qibem::ladder_test {
namespace {

/// Folders on one rung may not use each other.
const std::map<std::string, int> rungs{
    {"base", 0},       {"simd", 1},      {"line", 1},        {"spline", 2},
    {"quadrature", 3}, {"geometry", 4},  {"section", 5},     {"mesh", 6},
    {"far_field", 7},  {"operator", 8},  {"galerkin", 9},    {"quasi_interpolation", 9},
    {"field", 10},     {"equation", 11}, {"adaptivity", 12}, {"analysis", 13}};

TEST_CASE("each folder of core includes only itself and those below it") {
  const std::filesystem::path core = QIBEM_SOURCE_DIR "/core";
  const std::string mark = R"(#include ")";
  int includes = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(core)) {
    const std::filesystem::path file = entry.path().lexically_relative(core);
    if (file.extension() != ".cpp" && file.extension() != ".hpp") continue;
    const std::string folder = *file.begin();
    REQUIRE_MESSAGE(rungs.contains(folder), file, " is on no rung");
    std::ifstream text(entry.path());
    for (std::string line; std::getline(text, line);) {
      if (!line.starts_with(mark)) continue;
      const std::filesystem::path included = line.substr(mark.size());
      REQUIRE_MESSAGE(*included.begin() == "core", file, ": ", line);
      const std::string used = *std::next(included.begin());
      CHECK_MESSAGE((used == folder || rungs.at(used) < rungs.at(folder)), file, ": ", line);
      ++includes;
    }
  }
  CHECK(includes > 200);
}

}  // namespace
}  // namespace qibem::ladder_test
