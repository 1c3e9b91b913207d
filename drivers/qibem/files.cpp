#include "drivers/qibem/files.hpp"

#include <fmt/format.h>

#include "core/base/errors.hpp"
#include "io/files/output_file.hpp"
#include "io/report/text_table.hpp"
#include "io/table/table_summary.hpp"
#include "io/text/scan.hpp"

namespace qibem::cli {
namespace {

void refuse_table(const std::filesystem::path& path, std::string_view wanted) {
  if (has_extension(path, ".toml") || !is_table_file(path)) return;
  throw InputError(
      fmt::format("{} is the table of a sweep, not {}; use qibem plot or qibem inspect",
                  path.string(), wanted));
}

}  // namespace

bool has_extension(const std::filesystem::path& path, std::string_view extensions) {
  return is_one_of(lower_case(path.extension().string()), extensions);
}

FileKind kind_of(const std::filesystem::path& path) {
  if (!has_extension(path, ".toml") && is_table_file(path)) return FileKind::table;
  std::error_code ignored;
  const bool can_peek = std::filesystem::is_regular_file(path, ignored);  // a pipe reads once
  if (has_extension(path, ".h5 .hdf5") || (can_peek && is_hdf5_file(path))) return FileKind::result;
  return is_problem_file(path) ? FileKind::problem : FileKind::geometry;
}

Option problem_argument() {
  return {"PROBLEM", Option::Kind::value, "", "The problem file, in TOML"};
}

Option set_option() {
  return {"--set", Option::Kind::repeated, "KEY=VALUE",
          "Override a key of the problem, such as mesh.level=3; repeatable"};
}

Option level_option() {
  return {"--level", Option::Kind::value, "L", "The level of a sweep; default: the finest"};
}

ProblemFile load_problem(const std::filesystem::path& path, std::span<const std::string> overrides,
                         Context& context) {
  refuse_table(path, "a problem");
  if (kind_of(path) == FileKind::result) {
    throw InputError(fmt::format(
        "{} is a result, not a problem; give a problem file (.toml), or use qibem inspect or "
        "qibem eval",
        path.string()));
  }
  ProblemFile file = read_problem(path, overrides);
  for (const std::string& note : file.notes) context.console.note(note);
  for (const std::string& warning : file.warnings) context.console.warn(warning);
  return file;
}

ResultFile::Level level_asked(const Arguments& arguments) {
  const std::optional<Index> level = arguments.whole("--level", 0, 1000);
  return level ? ResultFile::Level(*level) : std::nullopt;
}

Solution load_solution(const std::filesystem::path& path, const Arguments& arguments) {
  if (has_extension(path, ".toml")) {
    throw InputError(
        fmt::format("{0} is a problem, not a result; run qibem solve {0} and give {1}.h5",
                    path.string(), path.stem().string()));
  }
  refuse_table(path, "a result with a field");
  Solution solution = ResultFile(path).solution(level_asked(arguments));
  if (solution.coefficients.empty()) {
    throw InputError(
        fmt::format("{} holds an assembled system but no solution; make a result with qibem solve",
                    path.string()));
  }
  return solution;
}

Report load_report(const std::filesystem::path& path, const Arguments& arguments) {
  return ResultFile(path).report(level_asked(arguments));
}

Table load_table(const std::filesystem::path& path, Context& context) {
  Table table = read_table(path);
  if (table.rows.empty())
    throw InputError(fmt::format("{} holds no case; run its sweep with --resume", path.string()));
  if (table.other_lines > 0) {
    context.console.warn(fmt::format(
        "{}: leaving out {} without the parameters' numbers, or without a record under {}",
        path.string(), counted(static_cast<Index>(table.other_lines), "row"), record_column));
  }
  if (const std::string failures = failures_in(table.rows, table.origin); !failures.empty())
    context.console.warn(failures);
  return table;
}

std::optional<std::filesystem::path> table_asked(const Arguments& arguments) {
  std::optional<std::filesystem::path> path = arguments.text("--output");
  if (!path || has_extension(*path, ".csv .h5 .hdf5")) return path;
  throw InputError(
      fmt::format("-o {}: the table is a CSV or an HDF5 file; give a name that ends in .csv or .h5",
                  path->string()));
}

void refuse_to_replace(const std::filesystem::path& target,
                       std::span<const std::filesystem::path> inputs) {
  for (const std::filesystem::path& input : inputs) {
    std::error_code ignored;
    if (std::filesystem::equivalent(target, input, ignored)) {
      throw InputError(fmt::format("the output {} would replace the input {}; give another with -o",
                                   target.string(), input.string()));
    }
  }
}

void check_result_path(const std::filesystem::path& target, const ProblemFile& file, double bytes,
                       const Context& context) {
  context.writers->lead([&] {
    refuse_to_replace(target, file.inputs);
    if (has_extension(target, ".toml") || is_geometry_file(target)) {
      throw InputError(fmt::format("-o {}: the result is an HDF5 file; give a name such as {}.h5",
                                   target.string(), target.stem().string()));
    }
    check_output(target, bytes);
    return std::string();
  });
}

}  // namespace qibem::cli
