#pragma once

#include <pugixml.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace qibem {

/// A parsed XML text that knows the line of each element. Nothing outside the text is ever loaded.
class XmlFile {
 public:
  /// Throws an InputError if the UTF-8 text is not well formed.
  XmlFile(std::string text, std::string name);

  [[nodiscard]] pugi::xml_node root() const { return document_.document_element(); }
  /// "name:line"
  [[nodiscard]] std::string place(pugi::xml_node node) const { return place(node.offset_debug()); }

 private:
  [[nodiscard]] std::string place(std::ptrdiff_t offset) const;

  std::string name_;
  std::string text_;  ///< the document points into it
  std::vector<std::ptrdiff_t> line_ends_;
  pugi::xml_document document_;
};

/// The element's name without its namespace prefix.
std::string_view local_name(pugi::xml_node node);

/// The text directly inside an element, across comments and CDATA sections.
std::string text_of(pugi::xml_node node);

/// The legacy code page that an XML declaration names, or else Windows-1252.
std::string declared_encoding(std::string_view bytes);

}  // namespace qibem
