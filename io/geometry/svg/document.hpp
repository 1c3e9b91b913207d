#pragma once

#include <unordered_map>

#include "io/geometry/svg/style.hpp"

namespace qibem::svg {

/// What the elements of an SVG file refer to: each other, and the style sheets.
class Document {
 public:
  Document(pugi::xml_node root, Collector& out);

  /// Empty for text, and for the elements of other namespaces.
  [[nodiscard]] std::string_view tag_of(pugi::xml_node node) const;
  /// The element that "#id" stands for; null if there is none.
  [[nodiscard]] pugi::xml_node find(std::string_view link) const;
  [[nodiscard]] const StyleSheet& sheet() const { return sheet_; }

 private:
  std::string_view prefix_;
  std::unordered_map<std::string_view, pugi::xml_node> ids_;
  StyleSheet sheet_;
};

/// The href attribute, with any prefix.
std::string_view link_of(pugi::xml_node node);

}  // namespace qibem::svg
