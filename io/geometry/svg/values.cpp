#include "io/geometry/svg/values.hpp"

#include <fmt/format.h>

#include <array>

#include "core/base/errors.hpp"
#include "io/text/scan.hpp"

namespace qibem::svg {
namespace {

struct Quantity {
  double value = 0;
  std::string unit;
};

std::vector<Quantity> quantities(std::string_view text) {
  std::vector<Quantity> found;
  for (std::string_view rest = trim(text); !rest.empty(); skip_separator(rest)) {
    const auto value = take_number(rest);
    if (!value)
      throw InputError(fmt::format("a finite number is expected at {}; correct it", excerpt(rest)));
    const auto end = std::ranges::find_if(rest, [](char c) { return !is_letter(c) && c != '%'; });
    found.push_back({*value, lower_case({rest.begin(), end})});
    rest = {end, rest.end()};
  }
  return found;
}

double user_units(const Quantity& q, double whole) {
  if (q.unit == "%" && whole > 0) return q.value / 100 * whole;
  if (q.value == 0) return 0;
  if (const auto scale = pixels_per(q.unit)) return q.value * *scale;
  throw InputError(
      fmt::format("a length in {} depends on a font or a page size that the file does "
                  "not fix; give it in px, mm, cm, in or pt",
                  excerpt(q.unit)));
}

double degrees(const Quantity& q) {
  if (q.unit.empty() || q.unit == "deg") return q.value;
  if (q.unit == "rad") return q.value * (180 / pi);
  if (q.unit == "grad") return q.value * 0.9;
  if (q.unit == "turn") return q.value * 360;
  throw InputError(
      fmt::format("the angle has the unit {}; give deg, rad, grad or turn", excerpt(q.unit)));
}

double slope(const Quantity& angle) {
  const Point direction = direction_of(degrees(angle));
  return direction.imag() / direction.real();
}

std::optional<Affine> transform_function(std::string_view name, const std::vector<Quantity>& a,
                                         Point viewport) {
  const std::size_t n = a.size();
  const auto x = [&](std::size_t k) { return k < n ? user_units(a[k], viewport.real()) : 0; };
  const auto y = [&](std::size_t k) { return k < n ? user_units(a[k], viewport.imag()) : 0; };
  const auto factor = [&](std::size_t k) { return user_units(a[k], 1); };
  if (name == "matrix" && n == 6)
    return Affine{{x(4), y(5)}, {factor(0), factor(1)}, {factor(2), factor(3)}};
  if (name == "rotate" && n == 3)
    return Affine{{x(1), y(2)}} * rotation(degrees(a[0])) * Affine{{-x(1), -y(2)}};
  if (name == "translate3d" && n == 3) return Affine{{x(0), y(1)}};
  if (name == "scale3d" && n == 3) return scaling(factor(0), factor(1));
  if (n == 0 || n > 2) return std::nullopt;
  if (name == "translate") return Affine{{x(0), y(1)}};
  if (name == "scale") return scaling(factor(0), factor(n - 1));
  if (name == "skew") return Affine{{}, {1, n == 2 ? slope(a[1]) : 0}, {slope(a[0]), 1}};
  if (n == 2) return std::nullopt;
  if (name == "rotate" || name == "rotatez") return rotation(degrees(a[0]));
  if (name == "translatex") return Affine{{x(0), 0}};
  if (name == "translatey") return Affine{{0, y(0)}};
  if (name == "translatez") return Affine{};
  if (name == "scalex") return scaling(factor(0), 1);
  if (name == "scaley") return scaling(1, factor(0));
  if (name == "skewx") return Affine{{}, {1, 0}, {slope(a[0]), 1}};
  if (name == "skewy") return Affine{{}, {1, slope(a[0])}, {0, 1}};
  return std::nullopt;
}

}  // namespace

void skip_separator(std::string_view& rest) {
  for (bool comma = false; !rest.empty() && (is_space(rest[0]) || (rest[0] == ',' && !comma));) {
    comma = comma || rest[0] == ',';
    rest.remove_prefix(1);
  }
}

std::string_view take_bracketed(std::string_view& rest, char close) {
  std::size_t end = 1;
  for (Index depth = 1; end < rest.size(); ++end) {
    depth += (rest[end] == rest[0]) - (rest[end] == close);
    if (depth == 0) break;
  }
  const std::string_view inside = rest.substr(1, end - 1);
  rest.remove_prefix(std::min(end + 1, rest.size()));
  return inside;
}

std::vector<double> number_list(std::string_view text) {
  std::vector<double> numbers;
  for (const Quantity& q : quantities(text)) numbers.push_back(user_units(q, 0));
  return numbers;
}

std::optional<double> pixels_per(std::string_view unit) {
  constexpr std::array<std::pair<std::string_view, double>, 8> units{{{"", 1},
                                                                      {"px", 1},
                                                                      {"in", 96},
                                                                      {"mm", 96 / 25.4},
                                                                      {"cm", 96 / 2.54},
                                                                      {"q", 24 / 25.4},
                                                                      {"pt", 96.0 / 72},
                                                                      {"pc", 16}}};
  for (const auto& [name, pixels] : units) {
    if (name == unit) return pixels;
  }
  return std::nullopt;
}

std::optional<double> usual_pixels_per(std::string_view unit) {
  if (is_one_of(unit, "em rem")) return 16;
  if (is_one_of(unit, "ex ch")) return 8;
  return pixels_per(unit);
}

double length_value(std::string_view text, double whole) {
  const std::vector<Quantity> found = quantities(text);
  if (found.size() == 1) return user_units(found[0], whole);
  throw InputError(
      fmt::format("{} is no length; give one number, with a decimal point", excerpt(text)));
}

Affine transform_value(std::string_view text, Point viewport) {
  Affine map;
  if (lower_case(trim(text)) == "none") return map;
  for (std::string_view rest = trim(text); !rest.empty(); skip_separator(rest)) {
    const std::string_view whole = rest;
    const std::string name = lower_case(trim(take_until(rest, '(')));
    const bool closed = rest.find(')') != rest.npos;
    const auto step = transform_function(name, quantities(take_until(rest, ')')), viewport);
    if (!step || !closed) {
      throw InputError(
          fmt::format("the transform {} cannot be read; use matrix, translate, scale, "
                      "rotate, skewX or skewY with their usual arguments",
                      excerpt(whole)));
    }
    map = map * *step;
  }
  return map;
}

Point origin_value(std::string_view text, Point viewport) {
  const std::string lower = lower_case(text);
  std::vector<std::string_view> parts = words(lower);
  parts.resize(2, "center");
  if (is_one_of(parts[0], "top bottom") || is_one_of(parts[1], "left right"))
    std::swap(parts[0], parts[1]);
  const auto along = [](std::string_view part, double whole) {
    return length_value(is_one_of(part, "left top")       ? "0"
                        : is_one_of(part, "right bottom") ? "100%"
                        : part == "center"                ? "50%"
                                                          : part,
                        whole);
  };
  return {along(parts[0], viewport.real()), along(parts[1], viewport.imag())};
}

std::optional<Box> view_box_value(std::string_view text) {
  const std::vector<double> v = number_list(text);
  if (v.empty()) return std::nullopt;
  if (v.size() != 4 || v[2] < 0 || v[3] < 0) {
    throw InputError(
        fmt::format("the viewBox is {}; give x, y and a positive width and height", excerpt(text)));
  }
  if (v[2] == 0 || v[3] == 0) return std::nullopt;
  return Box{{v[0], v[1]}, {v[0] + v[2], v[1] + v[3]}};
}

Affine fit_view_box(const Box& view_box, Point size, std::string_view aspect) {
  const auto has = [&](std::string_view part) { return aspect.find(part) != aspect.npos; };
  const Point extent = view_box.high - view_box.low;
  double sx = size.real() / extent.real();
  double sy = size.imag() / extent.imag();
  if (!has("none")) sx = sy = has("slice") ? std::max(sx, sy) : std::min(sx, sy);
  const Point slack = size - scaling(sx, sy)(extent);
  const Affine share = scaling(has("xMin")   ? 0
                               : has("xMax") ? 1
                                             : 0.5,
                               has("YMin")   ? 0
                               : has("YMax") ? 1
                                             : 0.5);
  return Affine{share(slack)} * scaling(sx, sy) * Affine{-view_box.low};
}

}  // namespace qibem::svg
