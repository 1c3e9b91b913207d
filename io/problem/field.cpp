#include "io/problem/field.hpp"

#include <fmt/format.h>

#include "io/text/scan.hpp"

namespace qibem {

using Kind = TomlNode::Kind;

std::string Field::place() const {
  return node_->line > 0 ? fmt::format("{}:{}", *file_, node_->line) : "--set";
}

std::string Field::cite() const {
  std::string key = fmt::format("{}: {}", place(), abridged(path_));
  if (node_->kind == Kind::table) return key;
  if (node_->kind == Kind::text) return fmt::format("{} = \"{}\"", key, abridged(node_->text));
  return key + " = " + abridged(toml_value_text(*node_));
}

void Field::fail(std::string_view cause_and_remedy) const {
  std::string value;
  try {
    const auto is_parameter = [&](const std::string& name) {
      return std::ranges::count(parameters_, name, &Parameter::name) > 0;
    };
    if (std::ranges::any_of(names_in(node_->text), is_parameter))
      value = fmt::format(", which is {:.12g}", constant_formula(node_->text, parameters_) + 0.0);
  } catch (const InputError&) {
    value.clear();  // it is no number, as the cause will say
  }
  throw InputError(fmt::format("{}{}: {}", cite(), value, cause_and_remedy));
}

Field Field::child(const TomlNode& node) const {
  const std::string step =
      node_->kind == Kind::table ? node.key : std::to_string(&node - node_->children.data() + 1);
  return {node, *file_, path_.empty() ? step : path_ + '.' + step, parameters_};
}

std::optional<Field> Field::find(std::string_view key) const {
  const TomlNode* found = node_->find(key);
  return found != nullptr ? std::optional(child(*found)) : std::nullopt;
}

Field Field::require(std::string_view key, std::string_view example) const {
  const std::optional<Field> found = find(key);
  if (!found) fail(fmt::format("`{0}` is missing; add it, as in {0} = {1}", key, example));
  return *found;
}

std::vector<Field> Field::children() const {
  std::vector<Field> fields;
  fields.reserve(node_->children.size());
  for (const TomlNode& node : node_->children) fields.push_back(child(node));
  return fields;
}

double Field::number() const {
  if (node_->kind != Kind::number && node_->kind != Kind::text) fail("give a number");
  const double value = node_->kind == Kind::number
                           ? node_->number
                           : citing([&] { return constant_formula(node_->text, parameters_); });
  if (!std::isfinite(value)) fail("give a finite number");
  return value;
}

Index Field::whole(Index least, Index most) const {
  const double value = number();
  if (value != std::floor(value) || value < static_cast<double>(least) ||
      value > static_cast<double>(most)) {
    fail(fmt::format("give a whole number from {} to {}", least, most));
  }
  return static_cast<Index>(value);
}

bool Field::boolean() const {
  if (node_->kind == Kind::boolean) return node_->number != 0;
  return one_of(std::array<std::string_view, 2>{"true", "false"}) == 0;
}

std::string Field::text() const {
  if (node_->kind == Kind::number) return toml_value_text(*node_);
  if (node_->kind != Kind::text || trim(node_->text).empty()) fail("give some text in quotes");
  if (node_->text.find('\0') != std::string::npos) fail("remove the null character");
  return node_->text;
}

Point Field::point() const {
  if (node_->kind != Kind::list || node_->children.size() != 2) {
    fail("a point is two numbers in brackets, with decimal points, such as [0.5, -1]");
  }
  const std::vector<double> xy = numbers();
  return {xy[0], xy[1]};
}

std::vector<double> Field::numbers() const {
  if (node_->kind != Kind::list || node_->children.empty()) {
    fail("give a list of numbers, such as [0, 0.5, 1]");
  }
  std::vector<double> values;
  for (const Field& item : children()) values.push_back(item.number());
  return values;
}

std::vector<Point> Field::points() const {
  if (node_->kind != Kind::list || node_->children.empty()) {
    fail("give a list of points, such as [[0, 0], [1, 0], [0, 1]]");
  }
  std::vector<Point> values;
  for (const Field& item : children()) values.push_back(item.point());
  return values;
}

std::size_t Field::one_of(Words words) const {
  return citing([&] { return word_index(node_->text, words); });
}

}  // namespace qibem
