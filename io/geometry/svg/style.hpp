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
  /// `outer` is the style of the element around this one, or null. It must outlive this style.
  Style(pugi::xml_node node, const Style* outer) : node_(node), outer_(outer) {}

  /// Applies "name: value; ..." over what is set so far.
  void declare(std::string_view declarations);
  /// Replaces each value that is a var(), once all are declared.
  void substitute_variables(Collector& out);
  /// From CSS, or else from the attribute; empty if it is unset or inherited.
  [[nodiscard]] std::string_view operator[](const char* name) const;
  /// The same in lower case.
  [[nodiscard]] std::string keyword(const char* name) const;

 private:
  struct Value {
    std::string text;
    bool important = false;
  };
  [[nodiscard]] std::string_view resolved(std::string_view value, Collector& out) const;

  pugi::xml_node node_;
  const Style* outer_;
  std::map<std::string, Value, std::less<>> declared_;
};

/// Rules whose selectors are made of tags, classes, ids, :root and the descendant and child
/// combinators, and whose conditions hold on an ordinary screen.
class StyleSheet {
 public:
  /// Notes the other rules, if they could move or hide a shape.
  void add(std::string_view css, Collector& out);
  [[nodiscard]] Style style_of(pugi::xml_node node, const Style* outer, Collector& out) const;

 private:
  struct Rule {
    std::vector<std::string> selector;  ///< compounds such as "path.a", and ">"
    std::size_t declarations = 0;       ///< index, which is also the order in the file
    int specificity = 0;
  };
  /// What the blocks around a piece of CSS say about it.
  struct Scope {
    std::string_view selectors;
    bool layered = false;  ///< in an @layer, which yields to the rules outside
    int depth = 0;
  };
  void add_block(std::string_view css, const Scope& scope, Collector& out);
  void add_inner_block(std::string_view prelude, std::string_view css, Scope scope, Collector& out);
  void add_rule(std::string_view selector, bool layered, Collector& out);

  std::vector<std::string> declarations_;
  /// By the last part of the selector: "#id", ".class", ":root", "tag" or "*".
  std::multimap<std::string, Rule, std::less<>> rules_;
};

}  // namespace qibem::svg
