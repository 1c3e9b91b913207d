#include "io/problem/formula.hpp"

#include <doctest/doctest.h>

#include <thread>

#include "tests/support/process.hpp"
#include "tests/support/refusal.hpp"

namespace qibem::formula_test {
namespace {

using doctest::Approx;
using test::mentions;
using test::refusal;

double at(std::string_view formula, double x) {
  return boundary_formula(formula).value({{x, 0}, {}, 0});
}

TEST_CASE("formulas have their mathematical values") {
  CHECK(constant_formula("pi") == pi);
  CHECK(constant_formula("2*π − 1") == 2 * pi - 1);
  CHECK(constant_formula("-2^2") == -4);
  CHECK(constant_formula("2**3**2") == 512);
  CHECK(constant_formula("2^-1 +\r\n\tcos (0)") == 1.5);
  CHECK(constant_formula("log(e) + xlogy(0, 0) + mod(-1, 3) + max(1, 5, 2) + sign(-3)") == 7);
  CHECK(constant_formula("atan2(1, -1)") == Approx(0.75 * pi));
  CHECK(constant_formula("asinh(1e-20)") == 1e-20);
  CHECK(constant_formula("0.5 && 1") == 1);
  CHECK(std::isnan(at("max(0, sqrt(x))", -1)));
  CHECK(at("0.1*(x - 1e15)", 1e15 + 1) == 0.1);
  CHECK(at("x > 0 && x <= 1 ? 5 : x == 2 ? 6 : 7", 2) == 6);
  CHECK(at("(x > 0) == (x != 3)", 1) == 1);
  CHECK(boundary_formula("x + 10*y + 100*s + 1000*nx + 10000*ny").value({{1, 2}, {4, 5}, 3}) ==
        54321);
}

TEST_CASE("formulas that would be misread are refused with the cause") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"1,5*x", "decimal point"},
      {"sin(1,5)", "decimal point"},
      {"2*(1,5)", "decimal point"},
      {"x = 5", "=="},
      {"0 < x < 1", "&&"},
      {"2x", "operator"},
      {"2(x + 1)", "operator"},
      {"x + zeta", "`zeta`"},
      {"sine(x)", "`sin`"},
      {"X", "did you mean `x`"},
      {"_pi", "`pi`"},
      {"sin x", "parentheses"},
      {"(x", "parentheses"},
      {"x)", "parentheses"},
      {"x +", "ends too early"},
      {" ", "empty"},
      {"atan2(x)", "too few"},
      {"x²", "cannot read"},
      {"\"x\"", "quotes"},
      {"1e999", "cannot read"},
      {"max()", "too few"},
      {std::string(20000, '('), "at most"}};
  for (const auto& [formula, word] : cases) {
    const std::string message = refusal([text = formula] { boundary_formula(text); });
    CHECK_MESSAGE(mentions(message, word), message);
  }
  CHECK(mentions(refusal([] { parameter_formula("cos(t)"); }), "may use s"));
}

TEST_CASE("copies of a formula can be called from several threads") {
  const auto formula = parameter_formula("2*s + 1");
  std::array<int, 2> wrong{};
  const auto work = [&wrong, formula](int id) {
    for (int k = 0; k < 100000; ++k) wrong[id] += formula(k + id) == 2 * (k + id) + 1 ? 0 : 1;
  };
  std::thread other(work, 1);
  work(0);
  other.join();
  CHECK(wrong == std::array{0, 0});
}

}  // namespace
}  // namespace qibem::formula_test
