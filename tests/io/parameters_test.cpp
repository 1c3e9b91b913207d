#include <doctest/doctest.h>

#include "io/problem/problem_file.hpp"
#include "tests/support/process.hpp"
#include "tests/support/refusal.hpp"

namespace qibem::test::parameters {
namespace {

ProblemFile with_table(const std::string& table, const std::vector<std::string>& overrides = {}) {
  return parse_problem(R"toml([problem]
permittivity = "2*a"
[mesh]
degree = "a"
[[curve]]
x = "a*cos(s)"
y = "sin(s)"
range = [0, "a*pi/2"]
dirichlet = "a*x"
[parameters]
)toml" + table,
                       "p.toml", overrides);
}

TEST_CASE("parameters serve in numbers and formulas, in any order") {
  for (const double a : {2.0, 4.0}) {
    const ProblemFile file = with_table("a = 'b + c_1'\nb = 'c_1'\nc_1 = 7\n",
                                        {"parameters.c_1=" + std::to_string(a / 2)});
    CHECK(file.parameters.front().value == a);
    CHECK(file.problem.permittivity == 2 * a);
    CHECK(file.problem.mesh.degree == a);
    CHECK(file.problem.data[0].value({{3, 0}, {1, 0}, 0}) == 3 * a);
    CHECK(std::abs(file.problem.outlines[0].path.front().points.front() - a) < 1e-12);
    CHECK(parse_problem(file.text, "p.toml", {}).problem.permittivity == 2 * a);
  }
}

TEST_CASE("bad parameters are refused with their cause") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"a = 'b'\nb = 'c'\nc = '2*b'", "b -> c -> b"},
      {"a = 'a'", "cycle"},
      {"a = 2\ns = 1", "a variable"},
      {"a = 2\ne = 1", "a constant"},
      {"a = 2\nmin = 1", "a function"},
      {"a = 2\n'b-c' = 1", "letters"},
      {"a = 'x'", "x"},
      {"a = '1/0'", "parameters.a"},
      {"a = -1", R"("2*a", which is -2)"},
      {"a = [1, 2]", "parameters.a"},
      {"aa = 2", "`a`"}};
  for (const auto& one : cases) {
    const std::string message = refusal([&] { with_table(one.first); });
    CHECK_MESSAGE(mentions(message, one.second), message);
    CHECK(message.starts_with("p.toml:"));
  }
  // A slip in the name would leave the answer unchanged.
  CHECK(mentions(refusal([] { with_table("a = 2", {"parameters.aa=3"}); }), "aa"));
}

}  // namespace
}  // namespace qibem::test::parameters
