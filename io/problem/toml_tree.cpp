#include "io/problem/toml_tree.hpp"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <sstream>

#include "core/base/errors.hpp"
#include "io/problem/wording.hpp"
#include "io/text/scan.hpp"

namespace qibem {
namespace {

using Kind = TomlNode::Kind;

/// Each part of a dotted key is one level of recursion in toml++, which sets no limit to them.
constexpr int max_key_parts = 1000;

bool has_endless_key(std::string_view line) {
  const std::size_t start = line.find_first_not_of(" \t");
  if (start == std::string_view::npos || line[start] == '#') return false;
  int dots = 0;
  char quote = 0;
  for (std::size_t k = 0; k < line.size(); ++k) {
    const char c = line[k];
    if (quote != 0) {
      if (c == quote) quote = 0;
      if (c == '\\' && quote == '"') ++k;
    } else if (c == '"' || c == '\'') {
      quote = c;
    } else if (c == ',' || c == '=') {
      dots = 0;
    } else if (c == '.' && ++dots >= max_key_parts) {
      return true;
    }
  }
  return false;
}

std::vector<std::string_view> lines_of(std::string_view text) {
  std::vector<std::string_view> lines;
  do {
    lines.push_back(take_until(text, '\n'));
  } while (!text.empty());
  return lines;
}

TomlNode node_of(const toml::node& from, bool from_file) {
  TomlNode node{.line = from_file ? static_cast<int>(from.source().begin.line) : 0};
  if (const auto* table = from.as_table()) {
    std::vector<std::pair<const toml::key*, const toml::node*>> entries;
    for (const auto& [key, value] : *table) entries.emplace_back(&key, &value);
    std::ranges::stable_sort(entries, [](const auto& a, const auto& b) {
      return a.first->source().begin < b.first->source().begin;
    });
    for (const auto& [key, value] : entries) {
      node.children.emplace_back(node_of(*value, from_file)).key = key->str();
    }
  } else if (const auto* list = from.as_array()) {
    node.kind = Kind::list;
    node.children.reserve(list->size());
    for (const toml::node& item : *list) node.children.push_back(node_of(item, from_file));
  } else if (const auto* text = from.as_string()) {
    node.kind = Kind::text;
    node.text = text->get();
  } else if (const auto* whole = from.as_integer()) {
    node.kind = Kind::number;
    node.number = static_cast<double>(whole->get());
  } else if (const auto* real = from.as_floating_point()) {
    node.kind = Kind::number;
    node.number = real->get();
  } else if (const auto* flag = from.as_boolean()) {
    node.kind = Kind::boolean;
    node.number = flag->get() ? 1 : 0;
  } else {
    std::ostringstream date;
    date << toml::toml_formatter(from);
    node.kind = Kind::date;
    node.text = date.str();
  }
  return node;
}

/// Whether a dot in the text lacks a digit on just one side, as in ".5" and "1.".
bool has_bare_dot(std::string_view text) {
  for (std::size_t k = text.find('.'); k != std::string_view::npos; k = text.find('.', k + 1)) {
    const bool before = k > 0 && is_digit(text[k - 1]);
    const bool after = k + 1 < text.size() && is_digit(text[k + 1]);
    if (before != after) return true;
  }
  return false;
}

/// What to do about the slips that people make most often.
std::string_view syntax_remedy(std::string_view line, std::string_view description) {
  const auto has = [](std::string_view text, std::string_view part) {
    return text.find(part) != std::string_view::npos;
  };
  line = line.substr(0, line.find('#'));
  const std::string_view value = trim(line.substr(line.find('=') + 1));
  const bool bare = !value.empty() && !has("\"'[{", value.substr(0, 1));
  if (has(description, "redefine")) {
    return "give each key and each [table] once, and start each curve with [[curve]]";
  }
  if (trim(line).starts_with('[') && has(description, "key")) {
    return "write a header as [mesh] or [[curve]], and start a list on the line of its key";
  }
  if (has(line, "“") || has(line, "”") || has(line, "„") || has(line, "‘")) {
    return "use straight quotes, \"like these\"";
  }
  if (line.starts_with("```")) return "remove the lines of backticks around the problem";
  if (has(line, "\\")) return "write / in a path, or put it in 'single quotes'";
  if (has(line, "=") && bare && value.find_first_not_of("+-0123456789,eE") == std::string::npos &&
      has(value, ",")) {
    return "write a decimal point, as in 0.5, and put lists in [brackets]";
  }
  if (has_bare_dot(value) && !has(value, "\"")) {
    return "a number needs a digit on each side of its point, as in 0.5 and 1.0";
  }
  if (has(line, "=") && bare) {
    return "put words and formulas in quotes, as in dirichlet = \"x + y\"; comments start with #";
  }
  if (has(description, "array")) {
    return "check the commas and brackets here and above; a formula in a list goes in quotes";
  }
  if (has(description, "parsing string"))
    return R"(close the quotes, or use """ around several lines)";
  return "a problem file is TOML, with one [table] or key = value on a line";
}

std::string quoted_text(std::string_view text) {
  std::string out = "\"";
  for (const char c : text) {
    if (c == '\n') {
      out += "\\n";
    } else if (static_cast<unsigned char>(c) < 0x20 || c == 0x7f) {
      out += fmt::format("\\u{:04x}", static_cast<int>(c));
    } else {
      if (c == '"' || c == '\\') out += '\\';
      out += c;
    }
  }
  return out + '"';
}

std::string key_text(const std::string& key) {
  const bool bare = !key.empty() && std::ranges::all_of(key, [](char c) {
    return is_letter(c) || is_digit(c) || c == '_';
  });
  return bare ? key : quoted_text(key);
}

std::string assignment_text(const TomlNode& node) {
  return key_text(node.key) + " = " + toml_value_text(node);
}

bool is_table(const TomlNode& node) { return node.kind == Kind::table; }

}  // namespace

const TomlNode* TomlNode::find(std::string_view child_key) const {
  if (kind != Kind::table) return nullptr;
  const auto found = std::ranges::find(children, child_key, &TomlNode::key);
  return found == children.end() ? nullptr : &*found;
}

TomlNode* TomlNode::find(std::string_view child_key) {
  return const_cast<TomlNode*>(std::as_const(*this).find(child_key));
}

TomlNode parse_toml(std::string_view text, const std::string& file) {
  const std::vector<std::string_view> lines = lines_of(text);
  if (const auto found = std::ranges::find_if(lines, has_endless_key); found != lines.end()) {
    throw InputError(fmt::format("{}:{}: a key has over {} parts; those of a problem have up to 3",
                                 file, found - lines.begin() + 1, max_key_parts));
  }
  try {
    return node_of(toml::parse(text), true);
  } catch (const toml::parse_error& error) {
    const std::size_t number = std::clamp<std::size_t>(error.source().begin.line, 1, lines.size());
    const std::string_view line = lines[number - 1];
    throw InputError(fmt::format("{}:{}: cannot read `{}` at column {} ({}); {}", file, number,
                                 abridged(line), error.source().begin.column, error.description(),
                                 syntax_remedy(line, error.description())));
  }
}

std::optional<TomlNode> parse_toml_value(std::string_view text) {
  if (std::ranges::any_of(lines_of(text), has_endless_key)) return std::nullopt;
  try {
    const toml::table table = toml::parse("value = " + std::string(text));
    if (table.size() != 1) return std::nullopt;
    return node_of(*table.get("value"), false);
  } catch (const toml::parse_error&) {
    return std::nullopt;
  }
}

std::string toml_value_text(const TomlNode& node) {
  if (node.kind == Kind::text) return quoted_text(node.text);
  if (node.kind == Kind::date) return node.text;
  if (node.kind == Kind::number) return fmt::format("{}", node.number);
  if (node.kind == Kind::boolean) return node.number != 0 ? "true" : "false";
  std::string items;
  for (const TomlNode& child : node.children) {
    if (!items.empty()) items += ", ";
    items += is_table(node) ? assignment_text(child) : toml_value_text(child);
  }
  return is_table(node) ? "{ " + items + " }" : "[" + items + "]";
}

std::string toml_document_text(const TomlNode& root) {
  std::string values;
  std::string sections;
  const auto add_section = [&](const std::string& header, const TomlNode& table) {
    sections += (sections.empty() ? "" : "\n") + header + '\n';
    for (const TomlNode& child : table.children) sections += assignment_text(child) + '\n';
  };
  for (const TomlNode& node : root.children) {
    const std::string header = '[' + key_text(node.key) + ']';
    if (is_table(node)) {
      if (!node.children.empty()) add_section(header, node);
    } else if (!node.children.empty() && std::ranges::all_of(node.children, is_table)) {
      for (const TomlNode& table : node.children) add_section('[' + header + ']', table);
    } else {
      values += assignment_text(node) + '\n';
    }
  }
  return values + sections;
}

}  // namespace qibem
