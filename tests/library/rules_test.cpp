#include "checks.hpp"

namespace library_test {
namespace {

using namespace qibem;

/// The integral of log|s - t| against the hat function on [-1, 1].
double hat_moment(double s) {
  const auto f = [](double x) { return x == 0 ? 0 : x * x * (std::log(std::abs(x)) / 2 - 0.75); };
  return f(s + 1) - 2 * f(s) + f(s - 1);
}

double one(double /*t*/) { return 1; }

TEST_CASE("the procedures are exact where they should be") {
  // The quadratic B-spline is a distribution with mean 3/2 and variance 1/4.
  const std::vector<double> knots{0, 1, 2, 3};
  CHECK(bspline_value(knots, 1.5) == 0.75);
  const auto square = [](double t) { return t * t; };
  CHECK(std::abs(QiRule(Procedure::qi2, 2, 7, knots).regular()(square) - 2.5) < 1e-14);
  CHECK(std::abs(QiRule(Procedure::qi2, 2, 5, knots, 0, 1).regular()(square) - 0.1) < 1e-15);
  CHECK(std::abs(QiRule(Procedure::qi1, 2, 7, knots).regular()(one) - 1) < 1e-14);
  CHECK(QiRule(Procedure::qi1, 2, 7, knots).regular().weights !=
        QiRule(Procedure::qi2, 2, 7, knots).regular().weights);
  for (const double s : {0.0, 0.3, -1.0, 2.5}) {
    for (const Procedure procedure : {Procedure::qi1, Procedure::qi2}) {
      CHECK(std::abs(QiRule(procedure, 1, 5, {-1, 0, 1}).singular(s)(one) - hat_moment(s)) < 1e-14);
    }
    CHECK(std::abs(bspline_log_moment({-1, 0, 1}, s) - hat_moment(s)) < 1e-14);
  }
  CHECK(std::abs(bspline_log_moment({-1, 0, 1}, 1e50) - std::log(1e50)) < 1e-13);
}

TEST_CASE("Legendre moments have their closed forms") {
  const std::vector<double> at_end = legendre_log_moments(64, 1);
  CHECK(std::abs(at_end[0] - (2 * std::numbers::ln2 - 2)) < 1e-15);
  CHECK(std::abs(at_end[63] + 2.0 / (63 * 64)) < 1e-15);
  CHECK(std::abs(legendre_log_moments(1, 0)[0] + 2) < 1e-15);
  CHECK(std::abs(legendre_log_moments(2, 1e9)[1] + 2e-9 / 3) < 1e-15);

  const Matrix same = legendre_double_log_moments(24, 0, 1);
  CHECK(std::abs(same(0, 0) - (4 * std::numbers::ln2 - 6)) < 1e-13);
  CHECK(std::abs(same(1, 1) + 1) < 1e-13);
  CHECK(std::abs(same(23, 23) + 2.0 / (23 * 24)) < 1e-13);
  CHECK(std::abs(legendre_double_log_moments(1, 2, 1)(0, 0) -
                 4 * (std::numbers::ln2 + hat_moment(1))) < 1e-13);
  // Seen from the other interval, the table is transposed.
  for (const double gap : {0.0, 1e-6, 0.3, 1e40}) {
    const Matrix small = legendre_double_log_moments(24, 1.001 + gap, 1e-3);
    const Matrix large = legendre_double_log_moments(24, -(1.001 + gap) * 1e3, 1e3);
    for (Index a = 0; a < 24; ++a) {
      for (Index b = 0; b < 24; ++b) {
        CHECK(std::abs(large(b, a) - small(a, b) - (a + b == 0 ? 4 * std::log(1e3) : 0)) < 1e-11);
      }
    }
  }
}

TEST_CASE("the comparison rules") {
  const auto logarithm = [](double t) { return std::log(std::abs(t)); };
  CHECK(std::abs(alpert_rule(-1, 1, 0, 200)(logarithm) + 2) < 1e-6);
  CHECK(std::abs(telles_rule(0, 1, 0, 64)(logarithm) + 1) < 1e-8);
  const auto hat = [](double t) { return 1 - std::abs(t); };
  CHECK(std::abs(singular_weighted_rule(1, 2, 2, 0.3)(hat) - hat_moment(0.3)) < 1e-14);
  CHECK(std::abs(bspline_weighted_rule(1, 2, 2, 1)(hat) - 2.0 / 3) < 1e-14);
  for (int degree = 1; degree <= 10; ++degree) {
    for (const Index elements : {2, 3, 15}) {
      for (const int refinement : {1, 2, elements < 15 ? 32 : 3}) {
        CAPTURE(degree);
        CAPTURE(elements);
        CAPTURE(refinement);
        CHECK(std::abs(singular_weighted_rule(degree, elements, refinement, 0)(one) + 2) < 1e-9);
        double sum = 0;
        for (Index i = 0; i < elements + degree; ++i) {
          sum += bspline_weighted_rule(degree, elements, refinement, i)(one);
        }
        CHECK(std::abs(sum - 2) < 1e-9);
      }
    }
  }
}

TEST_CASE("bad arguments of rules are refused by name") {
  CHECK_REFUSED("degree = 6", QiRule(Procedure::qi2, 6, 7, {0, 1}));
  CHECK_REFUSED("nodes = 3", QiRule(Procedure::qi2, 4, 3, {0, 1}));
  CHECK_REFUSED("nodes", QiRule(Procedure::qi2, 2, 1 << 30, {0, 1}));
  CHECK_REFUSED("number of knots = 0", QiRule(Procedure::qi2, 2, 7, {}));
  CHECK_REFUSED("knot = nan", QiRule(Procedure::qi2, 2, 7, {0, NAN, 1}));
  CHECK_REFUSED("decrease", bspline_value({0, 2, 1}, 0.5));
  CHECK_REFUSED("within", QiRule(Procedure::qi2, 2, 7, {0, 1}, 0, 2));
  CHECK_REFUSED("too short", QiRule(Procedure::qi2, 2, 7, {1, 1 + 1e-14}));
  CHECK_REFUSED("s = inf", QiRule(Procedure::qi2, 2, 7, {0, 1}).singular(INFINITY));
  CHECK_REFUSED("count = 0", legendre_log_moments(0, 0));
  CHECK_REFUSED("overlap", legendre_double_log_moments(3, 1, 1));
  CHECK_REFUSED("ratio = 0", legendre_double_log_moments(3, 5, 0));
  CHECK_REFUSED("even", alpert_rule(0, 1, 0, 9));
  CHECK_REFUSED("s = ", telles_rule(0, 1, 1e200, 8));
  CHECK_REFUSED("finer mesh", bspline_weighted_rule(2, 1, 1, 1));
  CHECK_REFUSED("i = 3", bspline_weighted_rule(1, 2, 2, 3));
  CHECK_REFUSED("degree 0", singular_weighted_rule(0, 2, 2, 0));
}

}  // namespace
}  // namespace library_test
