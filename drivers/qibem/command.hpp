#pragma once

// A command describes its options as data; command_line.cpp alone knows the parser.

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/base/index.hpp"
#include "drivers/qibem/context.hpp"

namespace qibem::cli {

struct Option {
  enum class Kind {
    flag,
    value,     ///< at most once
    repeated,  ///< any number of times; as a positional argument, all the words that remain
  };

  /// "-o,--output", or a word in capitals for a positional argument, which must be given.
  std::string names;
  Kind kind = Kind::value;
  std::string value_name;
  std::string help;
};

/// What the user gave, by the last of each option's names: "--output", "PROBLEM".
class Arguments {
 public:
  explicit Arguments(std::map<std::string, std::vector<std::string>> values)
      : values_(std::move(values)) {}

  [[nodiscard]] const std::vector<std::string>& all(const std::string& name) const {
    return values_.at(name);
  }
  [[nodiscard]] bool has(const std::string& name) const { return !all(name).empty(); }
  [[nodiscard]] std::optional<std::string> text(const std::string& name) const;
  /// Throws an InputError unless the value is a whole number in the range.
  [[nodiscard]] std::optional<Index> whole(const std::string& name, Index least, Index most) const;

 private:
  std::map<std::string, std::vector<std::string>> values_;
};

/// The finite numbers between separators, or nothing unless there are exactly `count`.
std::optional<std::vector<double>> split_numbers(std::string_view text, char separator,
                                                 Index count);
bool is_whole(double value, Index least, Index most);

/// What a command finds of a problem, with nothing printed or stored.
using Analysis = std::function<Result(const Problem&, const Resources&)>;

struct Command {
  std::string name;
  std::string summary;
  /// Besides --threads, --json, --quiet and --help, which every command has.
  std::vector<Option> options;
  std::vector<std::string> examples;
  /// It fails by an InputError (status 2) or a RunError (status 1).
  void (*run)(const Arguments&, Context&);
  /// For the commands that `sweep` and `find` can run. It checks the command's own options.
  Analysis (*analysis)(const Arguments&) = nullptr;
};

}  // namespace qibem::cli
