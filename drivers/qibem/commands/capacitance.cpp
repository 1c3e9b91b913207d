#include "drivers/qibem/commands/commands.hpp"
#include "drivers/qibem/results.hpp"

namespace qibem::cli {
namespace {

void run_capacitance(const Arguments& arguments, Context& context) {
  const ProblemFile file =
      load_problem(*arguments.text("PROBLEM"), arguments.all("--set"), context);
  const std::optional<std::string> output = arguments.text("--output");
  const auto boundary = [&] { return conductors_boundary(file.problem, context); };
  compute_and_deliver(output ? capacitance_and_field : capacitance, file.problem,
                      result_output(output, boundary, file, context), context);
}

}  // namespace

Command capacitance_command() {
  return {"capacitance",
          "Find the capacitances between the named curves",
          {problem_argument(),
           {"-o,--output", Option::Kind::value, "RESULT.h5",
            "Also store the field with the first conductor at 1, the rest at 0"},
           set_option()},
          {"qibem capacitance coax.toml",
           "qibem capacitance stripline.toml --set problem.permittivity=4.4 --json"},
          run_capacitance,
          [](const Arguments&) { return Analysis(capacitance); }};
}

}  // namespace qibem::cli
