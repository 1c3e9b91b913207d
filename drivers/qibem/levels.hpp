#pragma once

#include "drivers/qibem/command.hpp"
#include "io/problem/problem_file.hpp"

namespace qibem::cli {

struct Levels {
  int first = 0;
  int last = 0;
};

/// What converge makes of its arguments: the --levels, and the problem without a mesh level.
Levels sweep_levels(const Arguments& arguments);
ProblemFile load_sweep_problem(const Arguments& arguments, Context& context);

}  // namespace qibem::cli
