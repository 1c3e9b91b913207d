#pragma once

#include <string>
#include <vector>

#include "drivers/qibem/context.hpp"

namespace qibem::cli {

/// Runs the command that the words name (the first is the program), reports any failure, and
/// returns the exit status.
int run_program(const std::vector<std::string>& words, Context& context);

}  // namespace qibem::cli
