#pragma once

#include <optional>
#include <string>
#include <vector>

#include "drivers/qibem/command.hpp"

namespace qibem::cli {

struct Call {
  Command command;
  Arguments arguments;

  /// Its -o, if the command has that option and it is given.
  [[nodiscard]] std::optional<std::string> output() const;
};

/// What the words ask for (the first is the program), or nothing once --help or --version is
/// answered.
std::optional<Call> parse_call(const std::vector<std::string>& words, Console& console);

/// The same for the COMMAND of `sweep` or `find`, which must be one that has an analysis.
std::optional<Call> inner_call(const Arguments& arguments, Console& console);

/// The name by which Arguments knows an option.
std::string key_of(const Option& option);

std::optional<int> threads_asked(const Arguments& arguments);

/// Runs the command that the words name (the first is the program), reports any failure, and
/// returns the exit status.
int run_program(const std::vector<std::string>& words, Context& context);

}  // namespace qibem::cli
