#pragma once

// The values that --over and --vary give to parameters.

#include <span>
#include <string>
#include <vector>

#include "core/base/index.hpp"
#include "drivers/qibem/value_list.hpp"

namespace qibem::cli {

inline constexpr Index max_cases = 100'000;

/// Every combination of the parameters' values. The last varies fastest.
struct ParameterGrid {
  std::string option;  ///< that named the parameters, for messages
  std::vector<std::string> names;
  std::vector<Values> axes;

  [[nodiscard]] Index size() const;
  [[nodiscard]] Values at(Index k) const;
  /// A few cases from the first to the last, which stand for all.
  [[nodiscard]] std::vector<Values> samples() const;
};

/// From each NAME=A:B:N, NAME=A:B:N:log or NAME=V1,V2,... of --over.
ParameterGrid read_parameter_grid(std::span<const std::string> texts);

/// From the NAME=LOW:HIGH of --vary: the two ends, in rising order.
ParameterGrid read_bracket(const std::string& text);

}  // namespace qibem::cli
