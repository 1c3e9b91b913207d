#include "io/problem/formula_functions.hpp"

#include <muParser.h>

#include <array>
#include <bit>
#include <cfenv>

namespace qibem {
namespace {

thread_local std::vector<Switch>* recorded_switches = nullptr;
thread_local bool shaking = false;

/// Returns the branch. The margin is a difference of numbers of some size.
double record(double branch, double margin, double size) {
  if (recorded_switches != nullptr) {
    recorded_switches->push_back({std::isnan(branch) ? infinity : branch, std::abs(margin),
                                  std::abs(margin) <= 1e-15 * std::abs(size)});
  }
  return branch;
}

/// A function's value, or while shaking one of its neighbours: the mathematical library rounds to
/// nearest in every mode. Whole numbers are taken to be exact.
double shaken(double value) {
  if (!shaking || value == std::trunc(value)) return value;
  const bool up = std::popcount(std::bit_cast<std::uint64_t>(value)) % 2 == 0;
  return std::nextafter(value, up ? infinity : -infinity);
}

/// Notes on which side of 0 the argument lies, and returns it.
double watch_sign(double a) {
  record(a < 0 ? 0 : 1, a, 0);
  return a;
}

double recorded_floor(double a) { return record(std::floor(a), a - std::round(a), a); }

// muParser's own functions are replaced: its pi has 13 digits, and its inverse hyperbolic
// functions cancel.
struct Unary {
  std::string_view name;
  double (*function)(double);
};
constexpr std::array<Unary, 29> unary_functions{{
    {"sin", std::sin},
    {"cos", std::cos},
    {"tan", std::tan},
    {"asin", std::asin},
    {"acos", std::acos},
    {"atan", std::atan},
    {"sinh", std::sinh},
    {"cosh", std::cosh},
    {"tanh", [](double a) { return std::tanh(watch_sign(a)); }},  // a step, if it is steep
    {"asinh", std::asinh},
    {"acosh", std::acosh},
    {"atanh", std::atanh},
    {"exp", std::exp},
    {"expm1", std::expm1},
    {"log", std::log},
    {"ln", std::log},
    {"log1p", std::log1p},
    {"log2", std::log2},
    {"log10", std::log10},
    {"sqrt", std::sqrt},
    {"cbrt", std::cbrt},
    {"abs", [](double a) { return std::fabs(watch_sign(a)); }},
    {"floor", recorded_floor},
    {"ceil", [](double a) { return -recorded_floor(-a); }},
    {"round", [](double a) { return record(std::round(a), a - std::floor(a) - 0.5, a); }},
    {"erf", [](double a) { return std::erf(watch_sign(a)); }},
    {"erfc", [](double a) { return std::erfc(watch_sign(a)); }},
    {"gamma", std::tgamma},
    {"sign",
     [](double a) { return watch_sign(a) == 0 || std::isnan(a) ? a : std::copysign(1.0, a); }},
}};

struct Binary {
  std::string_view name;
  double (*function)(double, double);
};
constexpr std::array<Binary, 5> binary_functions{{
    {"atan2", [](double a, double b) { return std::atan2(watch_sign(a), watch_sign(b)); }},
    {"hypot", std::hypot},
    {"pow", std::pow},
    {"mod", [](double a, double b) { return a - b * recorded_floor(a / b); }},
    {"xlogy", [](double a, double b) { return a == 0 ? 0 : a * std::log(b); }},
}};

template <class Holds>
double compared(double a, double b) {
  return record(Holds()(a, b) ? 1 : 0, a - b, a);
}

/// muParser keeps its own signs, so each has an alias. The longer signs come first.
struct Comparison {
  std::string_view sign;
  char alias;
  double (*function)(double, double);
};
constexpr std::array<Comparison, 6> comparisons{{{"==", '{', compared<std::equal_to<>>},
                                                 {"!=", '}', compared<std::not_equal_to<>>},
                                                 {"<=", '#', compared<std::less_equal<>>},
                                                 {">=", '$', compared<std::greater_equal<>>},
                                                 {"<", '%', compared<std::less<>>},
                                                 {">", '~', compared<std::greater<>>}}};

/// The least (sign = -1) or greatest (sign = 1) argument. A NaN is passed on, not hidden.
template <int sign>
double extreme(const double* values, int count) {
  double best = values[0];
  for (int k = 1; k < count; ++k) {
    if (compared<std::greater<>>(sign * values[k], sign * best) != 0 || std::isnan(values[k]))
      best = values[k];
  }
  return best;
}

template <auto function, class... Arguments>
double shaken_call(Arguments... arguments) {
  return shaken(function(arguments...));
}

/// muParser takes plain pointers, so each function of a table gets a wrapper of its own.
template <const auto& table, class... Arguments, std::size_t... k>
void define_shaken(mu::Parser& parser, std::index_sequence<k...> /*entries*/) {
  (parser.DefineFun(std::string(table[k].name), &shaken_call<table[k].function, Arguments...>),
   ...);
}

}  // namespace

void define_functions(mu::Parser& parser) {
  parser.DefineFun("min", extreme<-1>);
  parser.DefineFun("max", extreme<1>);
  define_shaken<unary_functions, double>(parser,
                                         std::make_index_sequence<unary_functions.size()>());
  define_shaken<binary_functions, double, double>(
      parser, std::make_index_sequence<binary_functions.size()>());
}

std::vector<std::string_view> function_names() {
  std::vector<std::string_view> names{"min", "max"};
  for (const Unary& entry : unary_functions) names.push_back(entry.name);
  for (const Binary& entry : binary_functions) names.push_back(entry.name);
  return names;
}

void set_with_recorded_comparisons(mu::Parser& parser, std::string_view text) {
  for (const auto& [sign, alias, f] : comparisons) parser.DefineOprt({alias}, f, mu::prCMP);
  std::string aliased;
  while (!text.empty()) {
    const auto* found = std::ranges::find_if(
        comparisons, [&](const Comparison& one) { return text.starts_with(one.sign); });
    const bool is_sign = found != comparisons.end();
    aliased += is_sign ? found->alias : text.front();
    text.remove_prefix(is_sign ? found->sign.size() : 1);
  }
  parser.SetExpr(aliased);
}

SwitchRecorder::SwitchRecorder(std::vector<Switch>& switches) { recorded_switches = &switches; }

SwitchRecorder::~SwitchRecorder() { recorded_switches = nullptr; }

OtherRounding::OtherRounding(bool upward) {
  shaking = true;
  std::fesetround(upward ? FE_UPWARD : FE_DOWNWARD);
}

OtherRounding::~OtherRounding() {
  std::fesetround(FE_TONEAREST);
  shaking = false;
}

}  // namespace qibem
