#include "drivers/library/states.hpp"

namespace qibem {
inline namespace v1 {

using namespace detail;

struct detail::QiRuleState {
  internal::QiRule rule;
};

namespace {

/// Within these, no ratio of distances overflows when it is squared.
constexpr double farthest = 1e60;
constexpr double narrowest = 1e-60;

void require_position(std::string_view name, double value) {
  require_within(name, value, -farthest, farthest);
}

void require_interval(double left, double right) {
  require_position("left", left);
  require_position("right", right);
  if (right - left >= std::max(narrowest, 1e-9 * std::abs(left))) return;
  throw InputError(
      fmt::format("the interval [{}, {}] is empty or too short to resolve; give left < right, in a "
                  "parameter whose origin is near",
                  left, right));
}

const std::vector<double>& checked(const std::vector<double>& knots) {
  require_within("the number of knots", std::ssize(knots), 2, 32);
  for (const double knot : knots) require_position("a knot", knot);
  if (std::ranges::is_sorted(knots) && knots.front() < knots.back()) return knots;
  throw InputError("the knots of a B-spline must never decrease, and must not all be equal");
}

/// The rules' systems are so small that a team of BLAS threads would only slow them.
auto on_one_thread(const auto& make) {
  std::optional<decltype(make())> made;
  reserve_blas_buffers(1);
  run_blas_tasks(1, [&](Index) { made.emplace(make()); });
  return std::move(made).value();
}

QiRuleState qi_rule(Procedure procedure, int degree, int nodes, const std::vector<double>& knots,
                    double left, double right) {
  require_within("QiRule: procedure", static_cast<int>(procedure), 0, 1);
  require_within("QiRule: degree", degree, 1, 5);
  require_within("QiRule: nodes", nodes, std::max(2, degree), 1000);
  require_interval(left, right);
  return on_one_thread([&] {
    return QiRuleState{
        {static_cast<internal::Procedure>(procedure), degree, nodes, checked(knots), left, right}};
  });
}

Rule rule_of(comparison::Rule rule) { return {std::move(rule.nodes), std::move(rule.weights)}; }

comparison::WeightedRules weighted_rules(int degree, Index elements, int refinement) {
  require_within("elements", elements, 1, 10000);
  require_within("refinement", refinement, 1, 32);
  reserve_blas_buffers(1);
  return {comparison::UniformBasis(degree, elements), refinement};
}

}  // namespace

double bspline_value(const std::vector<double>& knots, double t) {
  require_position("t", t);
  return bspline(checked(knots), t);
}

QiRule::QiRule(Procedure procedure, int degree, int nodes, const std::vector<double>& knots)
    : QiRule(procedure, degree, nodes, knots, checked(knots).front(), checked(knots).back()) {}

QiRule::QiRule(Procedure procedure, int degree, int nodes, const std::vector<double>& knots,
               double left, double right)
    : state_(Access::share(qi_rule(procedure, degree, nodes, knots, left, right))) {}

Rule QiRule::regular() const { return {state_->rule.nodes(), state_->rule.weights()}; }

Rule QiRule::singular(double s) const {
  require_position("s", s);
  return {state_->rule.nodes(), state_->rule.log_weights(s)};
}

double bspline_log_moment(const std::vector<double>& knots, double s) {
  return QiRule(Procedure::qi2, 1, 2, knots).singular(s)([](double) { return 1.0; });
}

std::vector<double> legendre_log_moments(int count, double s) {
  require_within("count", count, 1, 64);
  require_position("s", s);
  std::vector<double> moments(count);
  log_moments(s, moments);
  return moments;
}

Matrix legendre_double_log_moments(int count, double offset, double ratio) {
  require_within("count", count, 1, 24);
  require_position("offset", offset);
  require_within("ratio", ratio, 1e-3, 1e3);
  if ((offset != 0 || ratio != 1) && std::abs(offset) < (1 + ratio) * (1 - 1e-15)) {
    throw InputError(
        fmt::format("with offset = {} and ratio = {} the intervals overlap; give offset 0 and "
                    "ratio 1, or |offset| >= 1 + ratio",
                    offset, ratio));
  }
  return outward(double_log_moments(count, offset, ratio));
}

Rule alpert_rule(double left, double right, double s, int nodes) {
  require_interval(left, right);
  require_within("alpert_rule: nodes", nodes, comparison::min_alpert_nodes, 1'000'000);
  return rule_of(comparison::alpert_rule(left, right, s, nodes));
}

Rule telles_rule(double left, double right, double s, int nodes) {
  require_interval(left, right);
  // Farther away it is a plain Gauss rule, and in the end its cubes overflow.
  require_within("telles_rule: s", s, left - 1000 * (right - left), right + 1000 * (right - left));
  return rule_of(comparison::telles_rule(left, right, s, nodes));
}

Rule bspline_weighted_rule(int degree, Index elements, int refinement, Index i) {
  const comparison::WeightedRules rules = weighted_rules(degree, elements, refinement);
  require_within("i", i, 0, elements + degree - 1);
  return rule_of(on_one_thread([&] { return rules.bspline_weighted(i); }));
}

Rule singular_weighted_rule(int degree, Index elements, int refinement, double s) {
  require_position("s", s);
  return rule_of(weighted_rules(degree, elements, refinement).singular_weighted(s));
}

}  // namespace v1
}  // namespace qibem
