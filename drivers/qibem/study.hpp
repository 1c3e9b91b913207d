#pragma once

// What `sweep` and `find` share: a command on a problem, of which some parameters vary.

#include <nlohmann/json_fwd.hpp>
#include <set>

#include "drivers/qibem/command_line.hpp"
#include "drivers/qibem/parameter_grid.hpp"
#include "io/problem/problem_file.hpp"

namespace qibem::cli {

/// The words after --.
Option inner_command_argument();

/// One case. Its `object` is the command's JSON with `parameters`.
struct Solved {
  std::vector<Parameter> parameters;
  Report report;
  Domain domain = Domain::interior;

  [[nodiscard]] nlohmann::ordered_json object() const;
};

/// Its const members may be called from several threads at once.
class Study {
 public:
  /// Reads the problem, once. Throws an InputError for what would spoil every case.
  Study(const Arguments& arguments, ParameterGrid grid, Context& context);

  [[nodiscard]] const Call& call() const { return call_; }
  [[nodiscard]] const ParameterGrid& grid() const { return grid_; }
  [[nodiscard]] const std::vector<std::filesystem::path>& inputs() const { return base_.inputs; }
  /// Of all that decides the results but the varied values. Comments and layout do not count.
  [[nodiscard]] std::string fingerprint() const;

  [[nodiscard]] ProblemFile problem_at(const Values& values) const;
  [[nodiscard]] Solved solve_at(const Values& values, const Resources& resources) const;
  /// The object of a case that has failed, with as many parameters as have a value.
  [[nodiscard]] nlohmann::ordered_json failed_at(const Values& values,
                                                 std::string_view message) const;
  /// Such as "w = 0.5, er = 4".
  [[nodiscard]] std::string label(const Values& values) const;

 private:
  [[nodiscard]] std::vector<std::string> overrides(const Values& values) const;
  [[nodiscard]] ProblemFile first_readable() const;

  Call call_;
  ParameterGrid grid_;
  Analysis analysis_;
  std::filesystem::path path_;
  std::string text_;
  ProblemFile base_;
};

/// Tells a note or a warning for the first case that has it, even if its numbers change.
class Remarks {
 public:
  explicit Remarks(Console& console) : console_(console) {}

  void note(std::string_view label, std::string_view message);
  void warn(std::string_view label, std::string_view message);

 private:
  bool is_new(std::string_view message);

  Console& console_;
  std::set<std::string> told_;
};

}  // namespace qibem::cli
