#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/base/errors.hpp"
#include "core/base/index.hpp"
#include "core/base/point.hpp"
#include "core/equation/choices.hpp"
#include "io/problem/formula.hpp"
#include "io/problem/toml_tree.hpp"
#include "io/problem/wording.hpp"

namespace qibem {

/// A value of a problem file that knows where it stands. Reading it as something that it is not
/// throws an InputError with the file, the line, the key, the value and a remedy. It refers to the
/// tree, the file's name and the parameters, and owns none of them.
class Field {
 public:
  Field(const TomlNode& node, const std::string& file, std::string path = {},
        Parameters parameters = {})
      : node_(&node), file_(&file), path_(std::move(path)), parameters_(parameters) {}

  /// The same, with these known to the formulas in and under it.
  [[nodiscard]] Field with(Parameters parameters) const {
    return {*node_, *file_, path_, parameters};
  }
  [[nodiscard]] Parameters parameters() const { return parameters_; }

  [[nodiscard]] const TomlNode& node() const { return *node_; }
  /// Such as "curve.2.circle.radius", the way --set spells it.
  [[nodiscard]] const std::string& path() const { return path_; }
  /// "plate.toml:12", or "--set".
  [[nodiscard]] std::string place() const;
  /// "plate.toml:12: mesh.level = 3"
  [[nodiscard]] std::string cite() const;
  [[noreturn]] void fail(std::string_view cause_and_remedy) const;
  /// The result of make(), whose InputError gets this field's place in front.
  template <class Make>
  auto citing(Make make) const {
    try {
      return make();
    } catch (const InputError& error) {
      fail(error.what());
    }
  }

  [[nodiscard]] std::optional<Field> find(std::string_view key) const;
  /// `example` shows how the key is written.
  [[nodiscard]] Field require(std::string_view key, std::string_view example) const;
  /// The entries of a table or the items of a list.
  [[nodiscard]] std::vector<Field> children() const;

  /// A finite number, or a formula without variables.
  [[nodiscard]] double number() const;
  [[nodiscard]] Index whole(Index least, Index most) const;
  [[nodiscard]] bool boolean() const;
  /// Text that is not blank; a number counts as its digits.
  [[nodiscard]] std::string text() const;
  [[nodiscard]] Point point() const;
  [[nodiscard]] std::vector<double> numbers() const;
  [[nodiscard]] std::vector<Point> points() const;

  /// The index of the word, in any letter case.
  [[nodiscard]] std::size_t one_of(Words words) const;
  template <class Choice>
  [[nodiscard]] Choice choice() const {
    constexpr auto choices = words_for(Choice{});
    std::array<std::string_view, choices.size()> words;
    std::ranges::transform(choices, words.begin(), &Word<Choice>::word);
    return choices[one_of(words)].choice;
  }

 private:
  [[nodiscard]] Field child(const TomlNode& node) const;

  const TomlNode* node_;
  const std::string* file_;
  std::string path_;
  Parameters parameters_;
};

}  // namespace qibem
