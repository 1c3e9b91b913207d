#include "io/geometry/svg/document.hpp"

#include "io/geometry/svg/media.hpp"
#include "io/geometry/xml_file.hpp"
#include "io/text/scan.hpp"

namespace qibem::svg {

Document::Document(pugi::xml_node root, Collector& out) : prefix_(root.name()) {
  prefix_.remove_suffix(local_name(root).size());
  root.find_node([&](pugi::xml_node node) {
    if (const auto id = node.attribute("id")) ids_.emplace(id.value(), node);
    if (tag_of(node) == "style" && media_holds(node.attribute("media").value()))
      sheet_.add(text_of(node), out);
    return false;
  });
}

std::string_view Document::tag_of(pugi::xml_node node) const {
  const std::string_view name = node.name();
  const std::string_view local = local_name(node);
  const std::string_view prefix = name.substr(0, name.size() - local.size());
  return prefix.empty() || prefix == prefix_ || prefix == "svg:" ? local : std::string_view();
}

pugi::xml_node Document::find(std::string_view link) const {
  const auto found = link.starts_with('#') ? ids_.find(link.substr(1)) : ids_.end();
  return found == ids_.end() ? pugi::xml_node() : found->second;
}

std::string_view link_of(pugi::xml_node node) {
  for (const pugi::xml_attribute attribute : node.attributes()) {
    const std::string_view name = attribute.name();
    if (name == "href" || name.ends_with(":href")) return trim(attribute.value());
  }
  return {};
}

}  // namespace qibem::svg
