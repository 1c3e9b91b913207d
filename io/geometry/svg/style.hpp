#pragma once

// As much of CSS as decides where an SVG shape is and whether it shows.

#include <map>
#include <pugixml.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "io/geometry/collector.hpp"

namespace qibem::svg {

/// The properties of one element, without those that it inherits.
class Style {
 public:
  explicit Style(pugi::xml_node node) : node_(node) {}

  /// Applies "name: value; ..." over what is set so far. The text must outlive the style.
  void declare(std::string_view declarations);
  /// From CSS, or else from the attribute; empty if it is unset or inherited.
  [[nodiscard]] std::string_view operator[](const char* name) const;
  /// The same in lower case.
  [[nodiscard]] std::string keyword(const char* name) const;

 private:
  struct Value {
    std::string_view text;
    bool important = false;
  };
  pugi::xml_node node_;
  std::map<std::string, Value, std::less<>> declared_;
};

/// Rules whose selectors are made of tags, classes, ids and the descendant and child combinators.
class StyleSheet {
 public:
  /// Notes the other rules, if they could move or hide a shape.
  void add(std::string_view css, Collector& out);
  [[nodiscard]] Style style_of(pugi::xml_node node, Collector& out) const;

 private:
  struct Rule {
    std::vector<std::string> selector;  ///< compounds such as "path.a", and ">"
    std::size_t declarations = 0;       ///< index, which is also the order in the file
    int specificity = 0;
  };
  void add_rule(std::string_view selector, Collector& out);

  std::vector<std::string> declarations_;
  /// By the last part of the selector: "#id", ".class", "tag" or "*".
  std::multimap<std::string, Rule, std::less<>> rules_;
};

}  // namespace qibem::svg
