#pragma once

#include "drivers/qibem/command.hpp"

namespace qibem::cli {

Command solve_command();
Command capacitance_command();
Command line_command();
Command eval_command();
Command converge_command();
Command assemble_command();
Command inspect_command();
Command plot_command();
Command export_command();
Command sweep_command();
Command find_command();
Command job_command();

/// In the order of --help.
inline std::vector<Command> all_commands() {
  return {
      solve_command(),  //
      capacitance_command(), line_command(),     sweep_command(),    find_command(),
      eval_command(),        converge_command(), assemble_command(), inspect_command(),
      plot_command(),        export_command(),   job_command(),
  };
}

}  // namespace qibem::cli
