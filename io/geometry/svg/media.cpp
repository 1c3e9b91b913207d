#include "io/geometry/svg/media.hpp"

#include <algorithm>
#include <utility>

#include "io/geometry/svg/values.hpp"
#include "io/text/scan.hpp"

namespace qibem::svg {
namespace {

/// In this order, "and" is the minimum and "or" the maximum.
enum class Truth { no, unknown, yes };

constexpr double screen_width = 1280;
constexpr double screen_height = 800;
constexpr int max_condition_depth = 16;
constexpr std::string_view screen_keywords =
    "orientation:landscape prefers-color-scheme:light prefers-reduced-motion:no-preference "
    "prefers-reduced-transparency:no-preference prefers-contrast:no-preference forced-colors:none "
    "inverted-colors:none hover:hover any-hover:hover pointer:fine any-pointer:fine update:fast "
    "color-gamut:srgb dynamic-range:standard display-mode:browser scripting:enabled";

Truth truth_of(bool holds) { return holds ? Truth::yes : Truth::no; }
Truth negated(Truth t) { return t == Truth::unknown ? t : truth_of(t == Truth::no); }

/// The screen's value of a numeric feature, or a literal such as "40em", "16/9" or "2dppx".
std::optional<double> media_number(std::string_view text) {
  text = trim(text);
  if (is_one_of(text, "width device-width")) return screen_width;
  if (is_one_of(text, "height device-height")) return screen_height;
  if (is_one_of(text, "aspect-ratio device-aspect-ratio")) return screen_width / screen_height;
  if (is_one_of(text, "resolution device-pixel-ratio")) return 1;
  if (is_one_of(text, "monochrome color-index grid")) return 0;
  if (text == "color") return 8;
  const auto value = take_number(text);
  if (!value) return std::nullopt;
  text = trim(text);
  if (text.starts_with('/')) {
    const double divisor = parse_number(text.substr(1)).value_or(0);
    return divisor > 0 ? std::optional(*value / divisor) : std::nullopt;
  }
  if (is_one_of(text, "dppx x")) return value;
  if (text == "dpi") return *value / 96;
  const auto scale = usual_pixels_per(text);
  return scale ? std::optional(*value * *scale) : std::nullopt;
}

/// "width >= 600px" or "400px < width < 900px".
Truth range_truth(std::string_view text) {
  Truth all = Truth::yes;
  for (std::size_t at = text.find_first_of("<=>"); at != npos; at = text.find_first_of("<=>")) {
    const auto left = media_number(text.substr(0, at));
    const char relation = text[at];
    const bool or_equal = text.substr(at + 1).starts_with('=');
    text.remove_prefix(at + (or_equal ? 2 : 1));
    const auto right = media_number(text.substr(0, text.find_first_of("<=>")));
    if (!left || !right) return Truth::unknown;
    const bool holds =
        *left == *right ? or_equal || relation == '=' : relation == (*left < *right ? '<' : '>');
    all = std::min(all, truth_of(holds));
  }
  return all;
}

Truth feature_truth(std::string_view text) {
  if (text.find_first_of("<=>") != npos) return range_truth(text);
  std::string_view name = trim(take_until(text, ':'));
  const std::string_view value = trim(text);
  const std::string key = std::string(name) + ':';
  for (const std::string_view known : words(screen_keywords)) {
    if (!known.starts_with(key)) continue;
    const std::string_view actual = known.substr(key.size());
    return truth_of(value.empty() ? !is_one_of(actual, "none no-preference") : value == actual);
  }
  if (name.starts_with("-webkit-")) name.remove_prefix(8);
  const bool least = name.starts_with("min-");
  const bool most = name.starts_with("max-");
  const auto actual = media_number(name.substr(least || most ? 4 : 0));
  if (actual && value.empty()) return truth_of(*actual != 0);
  const auto bound = media_number(value);
  if (!actual || !bound) return Truth::unknown;
  return truth_of(least ? *actual >= *bound : most ? *actual <= *bound : *actual == *bound);
}

/// Media types and tests in brackets, joined by "and" or "or", after an optional "not" or "only".
Truth condition_truth(std::string_view text, Truth (*test)(std::string_view), int depth) {
  if (depth > max_condition_depth) return Truth::unknown;
  std::optional<Truth> result;
  std::string_view joint;
  bool negate_all = false;
  bool negate_next = false;
  while (!(text = trim(text)).empty()) {
    Truth term = Truth::unknown;
    if (text[0] == '(') {
      const std::string_view inner = trim(take_bracketed(text));
      const bool nests =
          inner.starts_with('(') || inner.starts_with("not ") || inner.starts_with("not(");
      term = nests ? condition_truth(inner, test, depth + 1) : test(inner);
    } else {
      const std::string_view word = text.substr(0, text.find_first_of("( \t\r\n"));
      text.remove_prefix(word.size());
      if (word == "not") (result ? negate_next : negate_all) = true;
      if (is_one_of(word, "and or")) joint = word;
      if (is_one_of(word, "not only and or")) continue;
      term = truth_of(is_one_of(word, "all screen"));
    }
    if (result.has_value() == joint.empty()) return Truth::unknown;
    if (std::exchange(negate_next, false)) term = negated(term);
    result = !result ? term : joint == "or" ? std::max(*result, term) : std::min(*result, term);
    joint = {};
  }
  if (!result || !joint.empty()) return Truth::unknown;
  return negate_all ? negated(*result) : *result;
}

}  // namespace

bool media_holds(std::string_view queries) {
  const std::string lower = lower_case(trim(queries));
  for (std::string_view rest = lower; !rest.empty();) {
    if (condition_truth(take_until(rest, ','), feature_truth, 0) == Truth::yes) return true;
  }
  return lower.empty();
}

bool supports_holds(std::string_view condition) {
  const auto always = [](std::string_view) { return Truth::yes; };
  return condition_truth(lower_case(condition), always, 0) == Truth::yes;
}

}  // namespace qibem::svg
