#include "io/geometry/svg/style.hpp"

#include <fmt/format.h>

#include "io/geometry/xml_file.hpp"
#include "io/text/scan.hpp"

namespace qibem::svg {
namespace {

std::string without_comments(std::string_view css) {
  std::string plain;
  for (std::size_t at = css.find("/*"); at != npos; at = css.find("/*")) {
    plain += css.substr(0, at);
    const std::size_t end = css.find("*/", at + 2);
    css = end == npos ? std::string_view() : css.substr(end + 2);
  }
  return plain.append(css);
}

/// Takes the text up to the brace that closes an open one.
std::string_view take_block(std::string_view& rest) {
  std::size_t size = 0;
  for (Index depth = 1; size < rest.size(); ++size) {
    depth += (rest[size] == '{') - (rest[size] == '}');
    if (depth == 0) break;
  }
  const std::string_view block = rest.substr(0, size);
  rest.remove_prefix(std::min(size + 1, rest.size()));
  return block;
}

bool matches_compound(pugi::xml_node node, std::string_view compound) {
  while (!compound.empty()) {
    const std::string_view part = compound.substr(0, compound.find_first_of(".#", 1));
    compound.remove_prefix(part.size());
    const bool fits = part[0] == '#'   ? part.substr(1) == node.attribute("id").value()
                      : part[0] == '.' ? is_one_of(part.substr(1), node.attribute("class").value())
                                       : part == "*" || part == local_name(node);
    if (!fits) return false;
  }
  return true;
}

bool matches(pugi::xml_node node, std::span<const std::string> selector, Collector& out) {
  out.spend(0.1, out.file());
  if (node.type() != pugi::node_element || !matches_compound(node, selector.back())) return false;
  selector = selector.first(selector.size() - 1);
  if (selector.empty()) return true;
  if (selector.back() == ">")
    return selector.size() > 1 && matches(node.parent(), selector.first(selector.size() - 1), out);
  while ((node = node.parent())) {
    if (matches(node, selector, out)) return true;
  }
  return false;
}

}  // namespace

void Style::declare(std::string_view declarations) {
  while (!declarations.empty()) {
    std::string_view rest = take_until(declarations, ';');
    const std::string name = lower_case(trim(take_until(rest, ':')));
    const Value value{trim(take_until(rest, '!')), !rest.empty()};
    if (value.text.empty()) continue;
    if (Value& old = declared_[name]; value.important || !old.important) old = value;
  }
}

std::string_view Style::operator[](const char* name) const {
  const auto found = declared_.find(name);
  const std::string_view value =
      found != declared_.end() ? found->second.text : trim(node_.attribute(name).value());
  return value == "inherit" || value == "auto" ? std::string_view() : value;
}

std::string Style::keyword(const char* name) const { return lower_case((*this)[name]); }

void StyleSheet::add(std::string_view css, Collector& out) {
  const std::string plain = without_comments(css);
  for (std::string_view rest = plain; !trim(rest).empty();) {
    std::string_view selectors = take_until(rest, '{');
    selectors = trim(selectors.substr(selectors.rfind(';') + 1));  // after an @import
    declarations_.emplace_back(take_block(rest));
    if (selectors.starts_with('@')) continue;
    while (!selectors.empty()) add_rule(trim(take_until(selectors, ',')), out);
  }
}

void StyleSheet::add_rule(std::string_view selector, Collector& out) {
  out.spend(1 + static_cast<double>(declarations_.back().size()) / 64, out.file());
  std::string spaced;
  for (const char c : selector) spaced += c == '>' ? std::string(" > ") : std::string{c};
  const std::vector<std::string_view> parts = words(spaced);
  if (parts.empty() || parts.size() > 32 || selector.find_first_of(":[+~\\") != npos) {
    for (const char* property : {"display", "visibility", "transform"}) {
      if (declarations_.back().find(property) == npos) continue;
      out.note(fmt::format("the CSS rule for {} is not applied", excerpt(selector)));
    }
    return;
  }
  Rule rule{{parts.begin(), parts.end()}, declarations_.size() - 1};
  for (const std::string_view part : parts) {
    const auto count = [&](char c) {
      return static_cast<int>(std::min<Index>(std::ranges::count(part, c), 99));
    };
    rule.specificity += 10000 * count('#') + 100 * count('.') + is_letter(part[0]);
  }
  const std::size_t last = parts.back().find_last_of(".#");
  rules_.emplace(parts.back().substr(last == npos ? 0 : last), std::move(rule));
}

Style StyleSheet::style_of(pugi::xml_node node, Collector& out) const {
  Style style(node);
  if (!rules_.empty()) {
    std::vector<std::string> keys{"*", std::string(local_name(node)),
                                  fmt::format("#{}", node.attribute("id").value())};
    for (const std::string_view name : words(node.attribute("class").value()))
      keys.push_back(fmt::format(".{}", name));
    std::vector<std::pair<int, std::size_t>> matched;
    for (const std::string& key : keys) {
      for (auto [at, end] = rules_.equal_range(key); at != end; ++at) {
        const Rule& rule = at->second;
        if (matches(node, rule.selector, out))
          matched.emplace_back(rule.specificity, rule.declarations);
      }
    }
    std::ranges::sort(matched);
    for (const auto& [specificity, index] : matched) {
      out.spend(static_cast<double>(declarations_[index].size()) / 64, out.file());
      style.declare(declarations_[index]);
    }
  }
  style.declare(node.attribute("style").value());
  return style;
}

}  // namespace qibem::svg
