#pragma once

// The functions and comparisons of formulas. Those that jump or have a kink say which branch they
// took, so that the places where it changes can be found exactly.

#include <string_view>
#include <vector>

#include "core/equation/problem.hpp"

namespace mu {
class Parser;
}

namespace qibem {

void define_functions(mu::Parser& parser);

std::vector<std::string_view> function_names();

/// Sets a text that muParser has accepted, with comparisons that are recorded in place of its own.
void set_with_recorded_comparisons(mu::Parser& parser, std::string_view text);

/// While it lives, the formulas that its thread evaluates append their switches.
class SwitchRecorder {
 public:
  explicit SwitchRecorder(std::vector<Switch>& switches);
  SwitchRecorder(const SwitchRecorder&) = delete;
  SwitchRecorder& operator=(const SwitchRecorder&) = delete;
  ~SwitchRecorder();
};

/// While it lives, its thread's formulas round another way, which shows the digits that they lose.
class OtherRounding {
 public:
  explicit OtherRounding(bool upward);
  OtherRounding(const OtherRounding&) = delete;
  OtherRounding& operator=(const OtherRounding&) = delete;
  ~OtherRounding();
};

}  // namespace qibem
