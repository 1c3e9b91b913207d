#pragma once

// Lists of numbers on the command line: V1,V2,... or A:B:N or A:B:N:log. Each fault is an
// InputError that gives the cause and the remedy, to which the caller adds the option.

#include <functional>
#include <string_view>
#include <vector>

namespace qibem::cli {

using Values = std::vector<double>;
using ValueReader = std::function<double(std::string_view)>;

/// The parts between separators, trimmed.
std::vector<std::string_view> split(std::string_view text, char separator);

/// A finite number, or a formula such as pi/8.
double read_value(std::string_view text);

/// Distinct values. require_room(count) is called before they are made, and throws if they are too
/// many.
Values read_values(std::string_view text, const ValueReader& read,
                   const std::function<void(double)>& require_room);

}  // namespace qibem::cli
