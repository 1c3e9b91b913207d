#include "drivers/qibem/results.hpp"

#include <nlohmann/json.hpp>

#include "core/base/errors.hpp"
#include "core/equation/choices.hpp"
#include "core/equation/model.hpp"
#include "io/report/report_json.hpp"
#include "io/report/summary.hpp"
#include "io/report/text_table.hpp"
#include "parallel/solvers/assembly.hpp"
#include "parallel/solvers/sizing.hpp"

namespace qibem::cli {

Survey survey_of(const Problem& problem, Context& context) {
  Survey found = problem_survey(problem, domain_of(problem));
  if (problem.states_domain() || problem.has_data() ||
      driven_conductors(found.boundary).size() < 2) {
    return found;
  }
  return capacitance_survey(problem, context.listener.note);
}

MatrixSource matrix_source(const Operator& matrix, const Context& context) {
  return {
      [&matrix](Range rows, Range cols, MatrixView out) {
        matrix.fill(rows, cols, out, {.transposed = true});
      },
      run_in_parallel,
      [&context](double fraction) { context.listener.progress("writing the matrix", fraction); }};
}

void with_view(const ProblemFile& file, const Result& result, const Context& context,
               const std::function<void(const ResultView&)>& write) {
  context.listener.progress("writing the result", std::nullopt);
  const Solution& solution = result.solution;
  if (!file.store_matrix) return write({solution, result.rhs, result.report});
  const Operator matrix = operator_on(file.problem, solution.boundary, solution.space);
  write({solution, result.rhs, result.report, matrix_source(matrix, context)});
}

void print_report(const Report& report, Domain domain,
                  const std::optional<std::filesystem::path>& output, Context& context) {
  if (context.json) {
    nlohmann::ordered_json json = to_json(report);
    json["domain"] = word_for(domain);
    if (output) json["output"] = output->string();
    context.console.print_data(json_text(json));
  } else {
    context.console.print(report_summary(report) +
                          (output ? '\n' + labelled_line("written to", output->string()) : ""));
  }
}

void compute_and_deliver(Result (*compute)(const Problem&, const Resources&),
                         const std::function<Boundary()>& find_boundary, const ProblemFile& file,
                         const std::optional<std::filesystem::path>& output, Context& context) {
  Stopwatch watch;
  if (output) {
    const Boundary boundary = find_boundary();
    const SystemSize size = first_size(file.problem, boundary);
    require_memory(file.problem, size_up(file.problem, size, context.dense), context.dense);
    check_result_path(
        *output, file,
        predicted_file_bytes(boundary, size.unknowns, size.elements, file.store_matrix), context);
  }
  Result result = compute(file.problem, context.resources());
  Report& report = result.report;
  const Domain domain = result.solution.boundary.domain;
  report.seconds.total = watch.lap();
  if (output) {
    try {
      with_view(file, result, context, [&](const ResultView& view) {
        write_result(*output, {file.text, context.command_line}, view, *context.writers);
      });
    } catch (const std::exception& error) {
      print_report(report, domain, std::nullopt, context);
      throw RunError(error.what());
    }
    report.seconds.output = watch.lap();
    report.seconds.total += report.seconds.output;
  }
  if (const std::string note = unbounded_field_note(report); !note.empty())
    context.listener.note(note);
  print_report(report, domain, output, context);
  if (!report.shortfall.empty()) throw RunError(report.shortfall);
}

}  // namespace qibem::cli
