#pragma once

// A TOML document as a plain tree that keeps the order and the lines of the file.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace qibem {

struct TomlNode {
  enum class Kind { table, list, text, number, boolean, date, removed };  // removed: by --set

  Kind kind = Kind::table;
  int line = 0;           ///< 0 if the value comes from --set
  std::string key = {};   ///< empty in a list
  std::string text = {};  ///< of a text or a date
  double number = 0;      ///< 0 or 1 for a boolean
  std::vector<TomlNode> children = {};

  [[nodiscard]] const TomlNode* find(std::string_view child_key) const;
  [[nodiscard]] TomlNode* find(std::string_view child_key);
};

/// Parses UTF-8 text. A syntax error is an InputError that cites `file`, the line and a remedy.
TomlNode parse_toml(std::string_view text, const std::string& file);

/// One value such as `1e-8` or `[0, 1]`, with line 0; nothing if the text is no TOML value.
std::optional<TomlNode> parse_toml_value(std::string_view text);

/// TOML that parses to the same tree. Numbers are as short as they can be without loss.
std::string toml_document_text(const TomlNode& root);
std::string toml_value_text(const TomlNode& node);

}  // namespace qibem
