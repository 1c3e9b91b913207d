#pragma once

// The steps from a problem to a stored and printed result, which several commands share.

#include <filesystem>
#include <optional>

#include "drivers/qibem/files.hpp"

namespace qibem::cli {

/// The survey that describes a problem: that of its capacitances if it has several conductors and
/// no data, since nothing else can then be asked of it.
Survey survey_of(const Problem& problem, Context& context);

/// Streams the operator's matrix into a file. The operator must outlive the source.
MatrixSource matrix_source(const Operator& matrix, const Context& context);

/// Calls write() with the view of a result, which includes the matrix if output.matrix says so.
void with_view(const ProblemFile& file, const Result& result, const Context& context,
               const std::function<void(const ResultView&)>& write);

/// As JSON or as a summary, with the file that was written, if any.
void print_report(const Report& report, Domain domain,
                  const std::optional<std::filesystem::path>& output, Context& context);

/// Checks that the output has room for a result on the boundary, calls solve() or capacitance(),
/// then stores and prints the result. It is printed even if it cannot be stored, and both even if
/// it falls short of its accuracy; a RunError follows in those cases.
void compute_and_deliver(Result (*compute)(const Problem&, const Resources&),
                         const std::function<Boundary()>& find_boundary, const ProblemFile& file,
                         const std::optional<std::filesystem::path>& output, Context& context);

}  // namespace qibem::cli
