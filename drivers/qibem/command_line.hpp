#pragma once

#include <optional>
#include <string>
#include <vector>

#include "drivers/qibem/command.hpp"

namespace qibem::cli {

struct Call {
  Command command;
  Arguments arguments;
};

/// What the words ask for (the first is the program), or nothing once --help or --version is
/// answered.
std::optional<Call> parse_call(const std::vector<std::string>& words, Console& console);

std::optional<int> threads_asked(const Arguments& arguments);

/// Runs the command that the words name (the first is the program), reports any failure, and
/// returns the exit status.
int run_program(const std::vector<std::string>& words, Context& context);

}  // namespace qibem::cli
