#include "io/geometry/svg/style.hpp"

#include <fmt/format.h>

#include "io/geometry/svg/media.hpp"
#include "io/geometry/svg/values.hpp"
#include "io/geometry/xml_file.hpp"
#include "io/text/scan.hpp"

namespace qibem::svg {
namespace {

constexpr int max_block_depth = 32;
constexpr int max_variable_links = 16;
constexpr int layer_handicap = 100'000'000;  ///< above any specificity

std::string without_comments(std::string_view css) {
  std::string plain;
  for (std::size_t at = css.find("/*"); at != npos; at = css.find("/*")) {
    plain += css.substr(0, at);
    const std::size_t end = css.find("*/", at + 2);
    css = end == npos ? std::string_view() : css.substr(end + 2);
  }
  return plain.append(css);
}

bool is_variable(std::string_view value) {
  return value.size() > 4 && value[3] == '(' && lower_case(value.substr(0, 3)) == "var";
}

/// Whether the only pseudo-class, if any, is :root.
bool is_plain_selector(std::string_view selector) {
  if (selector.starts_with(":root")) selector.remove_prefix(5);
  if (selector.starts_with("svg:root")) selector.remove_prefix(8);
  return selector.find_first_of(":[+~\\&") == npos;
}

void note_unapplied(std::string_view selector, std::string_view declarations, Collector& out) {
  const auto has_any = [](std::string_view text, std::string_view list) {
    const std::string lower = lower_case(text);
    return std::ranges::any_of(words(list), [&](auto word) { return lower.find(word) != npos; });
  };
  // A picture at rest is in none of these states.
  if (has_any(selector, ":hover :focus :active") && !has_any(selector, ":not(")) return;
  if (!has_any(declarations, "display visibility transform opacity fill stroke")) return;
  out.note(fmt::format("the CSS rule for {} is not applied; if it matters, select by class or id",
                       excerpt(selector)));
}

bool matches_compound(pugi::xml_node node, std::string_view compound) {
  while (!compound.empty()) {
    const std::string_view part = compound.substr(0, compound.find_first_of(".#:", 1));
    compound.remove_prefix(part.size());
    const bool fits = part[0] == '#'   ? part.substr(1) == node.attribute("id").value()
                      : part[0] == '.' ? is_one_of(part.substr(1), node.attribute("class").value())
                      : part[0] == ':' ? node.parent().type() == pugi::node_document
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
    Value value{std::string(trim(take_until(rest, '!'))), !rest.empty()};
    if (value.text.empty()) continue;
    if (Value& old = declared_[name]; value.important || !old.important) old = std::move(value);
  }
}

void Style::substitute_variables(Collector& out) {
  for (const pugi::xml_attribute attribute : node_.attributes()) {
    const std::string_view text = trim(attribute.value());
    if (is_variable(text)) declared_.try_emplace(attribute.name(), Value{std::string(text)});
  }
  for (auto& [name, value] : declared_) {
    if (is_variable(value.text)) value.text = std::string(resolved(value.text, out));
  }
}

std::string_view Style::resolved(std::string_view value, Collector& out) const {
  for (int links = 0; is_variable(value); ++links) {
    if (links == max_variable_links) return {};
    value.remove_prefix(3);
    std::string_view fallback = take_bracketed(value);
    const std::string name = lower_case(trim(take_until(fallback, ',')));
    value = trim(fallback);
    double work = 0;
    for (const Style* style = this; style != nullptr; style = style->outer_) {
      work += 0.02;
      const auto found = style->declared_.find(name);
      if (found == style->declared_.end()) continue;
      value = found->second.text;
      break;
    }
    out.spend(work + static_cast<double>(value.size()) / 64, out.file());
  }
  return value;
}

std::string_view Style::operator[](const char* name) const {
  const auto found = declared_.find(name);
  const std::string_view value =
      found != declared_.end() ? found->second.text : trim(node_.attribute(name).value());
  const bool is_unset = !value.empty() && value.size() < 8 &&
                        is_one_of(lower_case(value), "inherit auto unset revert");
  return is_unset ? std::string_view() : value;
}

std::string Style::keyword(const char* name) const { return lower_case((*this)[name]); }

void StyleSheet::add(std::string_view css, Collector& out) {
  std::string plain = without_comments(css);
  for (const std::string_view mark : {"<!--", "-->"}) {
    for (std::size_t at = plain.find(mark); at != npos; at = plain.find(mark, at))
      plain.replace(at, mark.size(), mark.size(), ' ');
  }
  add_block(plain, {}, out);
}

/// Declarations and inner blocks, in any order.
void StyleSheet::add_block(std::string_view css, const Scope& scope, Collector& out) {
  while (!(css = trim(css)).empty()) {
    const std::size_t open = css.find('{');
    const std::string_view head = css.substr(0, open);
    const std::size_t prelude = open == npos ? head.size() : head.rfind(';') + 1;
    if (prelude > 0 && !scope.selectors.empty()) {
      declarations_.emplace_back(head.substr(0, prelude));
      for (std::string_view rest = scope.selectors; !rest.empty();)
        add_rule(trim(take_until(rest, ',')), scope.layered, out);
    }
    if (open == npos) return;
    css.remove_prefix(open);
    add_inner_block(trim(head.substr(prelude)), take_bracketed(css, '}'), scope, out);
  }
}

void StyleSheet::add_inner_block(std::string_view prelude, std::string_view css, Scope scope,
                                 Collector& out) {
  const bool is_at_rule = prelude.starts_with('@');
  if (++scope.depth > max_block_depth || (!is_at_rule && !scope.selectors.empty()))
    return note_unapplied(prelude, css, out);
  if (is_at_rule) {
    const std::string name = lower_case(prelude.substr(0, prelude.find_first_of("( \t\r\n")));
    const std::string_view condition = prelude.substr(name.size());
    if (is_one_of(name, "@container @scope")) return note_unapplied(prelude, css, out);
    const bool holds = name == "@layer" || (name == "@media" && media_holds(condition)) ||
                       (name == "@supports" && supports_holds(condition));
    if (!holds) return;
    scope.layered = scope.layered || name == "@layer";
  } else {
    scope.selectors = prelude;
  }
  add_block(css, scope, out);
}

void StyleSheet::add_rule(std::string_view selector, bool layered, Collector& out) {
  out.spend(1 + static_cast<double>(selector.size() + declarations_.back().size()) / 64,
            out.file());
  std::string spaced;
  for (const char c : selector) spaced += c == '>' ? std::string(" > ") : std::string{c};
  const std::vector<std::string_view> parts = words(spaced);
  if (parts.empty() || parts.size() > 32 || !is_plain_selector(selector))
    return note_unapplied(selector, declarations_.back(), out);
  Rule rule{{parts.begin(), parts.end()}, declarations_.size() - 1, layered ? -layer_handicap : 0};
  for (const std::string_view part : parts) {
    const auto count = [&](char c) {
      return static_cast<int>(std::min<Index>(std::ranges::count(part, c), 99));
    };
    rule.specificity += 10000 * count('#') + 100 * (count('.') + count(':')) + is_letter(part[0]);
  }
  const std::size_t last = parts.back().find_last_of(".#:");
  rules_.emplace(parts.back().substr(last == npos ? 0 : last), std::move(rule));
}

Style StyleSheet::style_of(pugi::xml_node node, const Style* outer, Collector& out) const {
  Style style(node, outer);
  if (!rules_.empty()) {
    std::vector<std::string> keys{"*", ":root", std::string(local_name(node)),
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
  style.declare(without_comments(node.attribute("style").value()));
  style.substitute_variables(out);
  return style;
}

}  // namespace qibem::svg
