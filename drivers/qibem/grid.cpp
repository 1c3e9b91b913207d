#include "drivers/qibem/grid.hpp"

#include <fmt/format.h>

#include <cmath>
#include <limits>

#include "core/base/errors.hpp"
#include "drivers/qibem/command.hpp"
#include "io/problem/formula.hpp"
#include "io/problem/wording.hpp"
#include "io/text/scan.hpp"

namespace qibem::cli {
namespace {

using Parts = std::vector<std::string_view>;

Parts split(std::string_view text, char separator) {
  Parts parts(std::ranges::count(text, separator) + 1);
  for (std::string_view& part : parts) part = trim(take_until(text, separator));
  return parts;
}

double read_value(std::string_view text) {
  if (text.empty()) throw InputError("a value is missing; put a number on each side of : and ,");
  if (text.find(',') != npos)
    throw InputError("a range cannot hold a comma; write decimals with a point, as in 0.5");
  const std::optional<double> number = parse_number(text);
  const double value = number ? *number : constant_formula(text);
  if (!std::isfinite(value))
    throw InputError(fmt::format("{} is not finite; give a number", excerpt(text)));
  return value + 0.0;  // without the sign of -0
}

/// The shortest decimal that rounding in numbers of this size may have turned into the value.
double meant_decimal(long double exact, double size) {
  const auto value = static_cast<double>(exact);
  const double rounding = std::numeric_limits<double>::epsilon() * size;
  if (std::abs(value) <= rounding) return 0;
  for (int digits = 1; digits <= 13; ++digits) {
    const double decimal = parse_number(fmt::format("{:.{}g}", value, digits)).value_or(value);
    if (std::abs(decimal - value) <= rounding) return decimal;
  }
  return value;
}

Values steps(double first, double last, Index count, bool logarithmic) {
  if (logarithmic && (first == 0 || last == 0 || (first < 0) != (last < 0)))
    throw InputError("logarithmic steps cannot reach or pass 0; give ends of one sign");
  if (count == 1 && first != last)
    throw InputError("one step cannot have both ends; give 2 or more, or NAME=VALUE");
  Values values(count, first);
  values.back() = last;
  const long double a = first;
  const long double b = last;
  for (Index k = 1; k + 1 < count; ++k) {
    const long double share = static_cast<long double>(k) / static_cast<long double>(count - 1);
    const long double exact = logarithmic ? a * std::pow(b / a, share) : std::lerp(a, b, share);
    const long double size =
        logarithmic ? 2 * std::abs(exact) : std::lerp(std::abs(a), std::abs(b), share);
    values[k] = meant_decimal(exact, static_cast<double>(size));
  }
  return values;
}

/// Each value makes `others` cases.
Values read_axis(std::string_view text, Index others) {
  const auto require_room = [&](double count) {
    const double cases = count * static_cast<double>(others);
    if (cases <= max_cases) return;
    throw InputError(fmt::format(
        "this makes {:.15g} cases, and the limit of a sweep is {}; take fewer steps, or split it",
        cases, max_cases));
  };
  const Parts range = split(text, ':');
  Values values;
  if (range.size() == 1) {
    for (const std::string_view part : split(text, ',')) values.push_back(read_value(part));
    require_room(static_cast<double>(values.size()));
  } else if (range.size() == 3 || (range.size() == 4 && lower_case(range[3]) == "log")) {
    const double count = read_value(range[2]);
    require_room(count);
    if (!is_whole(count, 1, max_cases)) {
      throw InputError(
          "the N of A:B:N is the number of values, not their distance; give a whole number above "
          "0");
    }
    values = steps(read_value(range[0]), read_value(range[1]), static_cast<Index>(count),
                   range.size() == 4);
  } else {
    throw InputError("write NAME=A:B:N for N even steps, NAME=A:B:N:log or NAME=V1,V2,...");
  }
  Values sorted = values;
  std::ranges::sort(sorted);
  if (const auto twice = std::ranges::adjacent_find(sorted); twice != sorted.end())
    throw InputError(fmt::format("the value {} comes twice; give different values", *twice));
  return values;
}

Values read_ends(std::string_view text, Index /*others*/) {
  const Parts ends = split(text, ':');
  if (ends.size() != 2) throw InputError("write NAME=LOW:HIGH, such as w=0.05:1");
  Values values{read_value(ends[0]), read_value(ends[1])};
  if (values[0] == values[1]) throw InputError("the ends are equal; give a range to search");
  std::ranges::sort(values);
  return values;
}

void add_axis(Grid& grid, const std::string& text, Values (*read)(std::string_view, Index)) {
  try {
    std::string_view rest = text;
    std::string_view name = trim(take_until(rest, '='));
    if (name.starts_with("parameters.")) take_until(name, '.');
    if (name.empty() || trim(rest).empty())
      throw InputError("write the name of a parameter, = and its values");
    if (std::ranges::count(grid.names, name) > 0)
      throw InputError(fmt::format("`{}` is named twice; give all its values at once", name));
    grid.axes.push_back(read(rest, grid.size()));
    grid.names.emplace_back(name);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{} {}: {}", grid.option, abridged(text), error.what()));
  }
}

}  // namespace

Index Grid::size() const {
  Index count = 1;
  for (const Values& axis : axes) count *= std::ssize(axis);
  return count;
}

Values Grid::at(Index k) const {
  Values values(axes.size());
  for (std::size_t axis = axes.size(); axis-- > 0; k /= std::ssize(axes[axis]))
    values[axis] = axes[axis][k % std::ssize(axes[axis])];
  return values;
}

std::vector<Values> Grid::samples() const {
  const Index count = std::min<Index>(size(), 12);
  std::vector<Values> chosen(count);
  for (Index k = 0; k < count; ++k)
    chosen[k] = at(k * (size() - 1) / std::max<Index>(count - 1, 1));
  return chosen;
}

Grid read_grid(std::span<const std::string> texts) {
  if (texts.empty()) throw InputError("sweep needs a parameter; add --over, as in --over w=1:2:5");
  Grid grid{"--over", {}, {}};
  for (const std::string& text : texts) add_axis(grid, text, read_axis);
  return grid;
}

Grid read_bracket(const std::string& text) {
  Grid grid{"--vary", {}, {}};
  add_axis(grid, text, read_ends);
  return grid;
}

}  // namespace qibem::cli
