#include "io/geometry/xml_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "core/base/errors.hpp"
#include "io/geometry/drawing.hpp"
#include "io/text/scan.hpp"

namespace qibem {
namespace {

/// The text between the quotes that `text` starts with.
std::string_view inside_quotes(std::string_view text) {
  if (!text.starts_with('"') && !text.starts_with('\'')) return {};
  const char quote = text[0];
  text.remove_prefix(1);
  return take_until(text, quote);
}

/// Illustrator keeps styles in entities, which pugixml leaves alone. They are expanded one level
/// deep and by at most 16 MiB.
std::string expand_entities(std::string text, const std::string& name) {
  std::map<std::string_view, std::string_view> entities;
  const std::string_view head = std::string_view(text).substr(0, 1 << 18);
  std::size_t body = 0;
  for (std::size_t at = head.find("<!ENTITY"); at != npos; at = head.find("<!ENTITY", body)) {
    const std::string_view rest = trim(head.substr(at + 8));
    const std::string_view key(rest.begin(), std::ranges::find_if(rest, is_space));
    const std::string_view value = inside_quotes(trim(rest.substr(key.size())));
    if (!value.empty()) entities.emplace(key, value);
    body = at + 8 + key.size() + value.size();
  }
  if (entities.empty()) return text;
  std::string expanded = text.substr(0, body);
  for (std::string_view rest = std::string_view(text).substr(body); !rest.empty();) {
    const std::size_t at = rest.find('&');
    expanded += take_until(rest, '&');
    if (at == npos) break;
    const std::size_t end = rest.substr(0, 64).find(';');
    const auto entity = end == npos ? entities.end() : entities.find(rest.substr(0, end));
    if (entity == entities.end()) {
      expanded += '&';
      continue;
    }
    for (const char c : entity->second) expanded += c == '\n' ? ' ' : c;
    rest.remove_prefix(end + 1);
    if (expanded.size() + rest.size() > text.size() + (16 << 20)) {
      throw InputError(name + ": XML entities add over 16 MiB; save the file without entities");
    }
  }
  return expanded;
}

}  // namespace

XmlFile::XmlFile(std::string text, std::string name)
    : name_(std::move(name)), text_(expand_entities(std::move(text), name_)) {
  if (std::ranges::count(text_, '<') > 2 * max_drawing_elements) {
    throw InputError(
        fmt::format("{}: the file is over the limit of {} elements; save only the part you need",
                    name_, max_drawing_elements));
  }
  for (std::size_t at = text_.find('\n'); at != npos; at = text_.find('\n', at + 1)) {
    line_ends_.push_back(static_cast<std::ptrdiff_t>(at));
  }
  const pugi::xml_parse_result result = document_.load_buffer_inplace(
      text_.data(), text_.size(), pugi::parse_default, pugi::encoding_utf8);
  if (!result) {
    throw InputError(fmt::format("{}: the XML is damaged or cut short ({}); save the file again",
                                 place(result.offset), lower_case(result.description())));
  }
}

std::string XmlFile::place(std::ptrdiff_t offset) const {
  return fmt::format("{}:{}", name_,
                     std::ranges::lower_bound(line_ends_, offset) - line_ends_.begin() + 1);
}

std::string_view local_name(pugi::xml_node node) {
  const std::string_view name = node.name();
  return name.substr(name.find(':') + 1);
}

std::string text_of(pugi::xml_node node) {
  std::string text;
  for (const pugi::xml_node child : node.children()) text.append(child.value()).append(" ");
  return text;
}

std::string declared_encoding(std::string_view bytes) {
  const std::string_view head = trim(bytes.substr(0, 200));
  const std::size_t at = head.starts_with("<?xml") ? head.find("encoding=") : npos;
  std::string name = at == npos ? "" : lower_case(inside_quotes(head.substr(at + 9)));
  for (const std::string_view family :
       {"windows-", "cp", "iso-8859-", "shift_jis", "euc-", "gb", "big5", "koi8-"}) {
    if (name.starts_with(family) && name.find('/') == npos) return name;
  }
  return "CP1252";
}

}  // namespace qibem
