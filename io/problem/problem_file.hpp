#pragma once

// The TOML problem file of docs/problem-file.md.

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "core/equation/problem.hpp"
#include "io/problem/formula.hpp"

namespace qibem {

/// A condition as a table states it. Without a datum, none is stated.
struct GivenCondition {
  Condition kind = Condition::dirichlet;
  Datum datum = {};
  Datum transfer = {};
};

struct ProblemFile {
  Problem problem;
  std::vector<Parameter> parameters;
  GivenCondition default_condition;       ///< that of [problem]
  std::vector<double> drawing_units;      ///< of those geometry files that state one, in metres
  std::vector<bool> has_own_data;         ///< for each outline
  std::optional<double> resistivity;      ///< that of [problem]
  std::vector<bool> has_own_resistivity;  ///< for each outline
  bool store_matrix = false;              ///< output.matrix
  /// The problem as it is run: the file itself, or with overrides its settings written afresh.
  std::string text;
  std::vector<std::string> notes;             ///< for the user, on how the files were read
  std::vector<std::string> warnings;          ///< where the curves differ from their drawings
  std::vector<std::filesystem::path> inputs;  ///< the problem file and its geometry files
};

/// Whether the file is to be taken for a problem rather than for geometry.
bool is_problem_file(const std::filesystem::path& path);

/// Each override is the argument of one `--set`. Whatever is wrong in them or in the file is an
/// InputError with the file, the line, the key and a remedy.
ProblemFile read_problem(const std::filesystem::path& path,
                         std::span<const std::string> overrides = {});

/// The same for UTF-8 text that stands for the file at `path`.
ProblemFile parse_problem(std::string_view text, const std::filesystem::path& path,
                          std::span<const std::string> overrides = {});

}  // namespace qibem
