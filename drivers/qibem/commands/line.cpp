#include "core/analysis/line.hpp"

#include "drivers/qibem/commands/commands.hpp"
#include "drivers/qibem/results.hpp"

namespace qibem::cli {
namespace {

Analysis line_analysis(const Arguments& arguments) {
  LineRequest request{arguments.text("--reference")};
  for (const std::string& f : arguments.all("--frequency"))
    request.frequencies.push_back(std::stod(f));
  return [request](const Problem& problem, const Resources& resources) {
    return transmission_line(problem, request, resources);
  };
}

void run_line(const Arguments& arguments, Context& context) {
  const ProblemFile file =
      load_problem(*arguments.text("PROBLEM"), arguments.all("--set"), context);
  const Result result = line_analysis(arguments)(file.problem, context.resources());
  print_report(result.report, result.solution.boundary.domain, {}, context);
  if (!result.report.shortfall.empty()) throw RunError(result.report.shortfall);
}

}  // namespace

Command line_command() {
  return {"line",
          "Find the impedance, delay, crosstalk and loss of a transmission line",
          {problem_argument(),
           {"--reference", Option::Kind::value, "NAME",
            "The return conductor; default: ground or gnd, or else the last"},
           {"--frequency", Option::Kind::repeated, "HZ", "For the losses"},
           set_option()},
          {"qibem line microstrip.toml"},
          run_line,
          line_analysis};
}

}  // namespace qibem::cli
