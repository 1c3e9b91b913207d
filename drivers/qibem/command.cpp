#include "drivers/qibem/command.hpp"

#include <fmt/format.h>

#include "core/base/errors.hpp"
#include "io/text/scan.hpp"

namespace qibem::cli {

std::optional<std::string> Arguments::text(const std::string& name) const {
  return has(name) ? std::optional(all(name).back()) : std::nullopt;
}

std::optional<Index> Arguments::whole(const std::string& name, Index least, Index most) const {
  const std::optional<std::string> given = text(name);
  if (!given) return std::nullopt;
  const auto numbers = split_numbers(*given, ',', 1);
  if (!numbers || !is_whole(numbers->front(), least, most)) {
    throw InputError(fmt::format("{} {}: give a whole number from {} to {}", name, excerpt(*given),
                                 least, most));
  }
  return static_cast<Index>(numbers->front());
}

std::optional<std::vector<double>> split_numbers(std::string_view text, char separator,
                                                 Index count) {
  if (std::ranges::count(text, separator) != count - 1) return std::nullopt;
  std::vector<double> numbers;
  while (std::ssize(numbers) < count) {
    const std::optional<double> number = parse_number(trim(take_until(text, separator)));
    if (!number) return std::nullopt;
    numbers.push_back(*number);
  }
  return numbers;
}

bool is_whole(double value, Index least, Index most) {
  return value == std::floor(value) && value >= static_cast<double>(least) &&
         value <= static_cast<double>(most);
}

}  // namespace qibem::cli
