#include "io/geometry/svg/ink.hpp"

#include "io/geometry/svg/values.hpp"
#include "io/text/scan.hpp"

namespace qibem::svg {
namespace {

constexpr int max_gradient_links = 16;

Tone coat_tone(const Ink::Coat& coat, Tone current) {
  if (coat.has_zero_opacity) return Tone::clear;
  return coat.tone == Tone::current ? current : coat.tone;
}

std::optional<double> stroke_width_value(std::string_view text, Point viewport) {
  const auto value = take_number(text);
  if (!value || *value < 0) return std::nullopt;
  const double diagonal = length(viewport) / std::sqrt(2.0);
  const auto scale = text == "%" ? diagonal / 100 : usual_pixels_per(lower_case(text));
  if (!scale || (*scale == 0 && *value > 0)) return std::nullopt;
  return *value * *scale;
}

}  // namespace

Tone fill_tone(const Ink& ink) { return coat_tone(ink.fill, ink.colour); }

Tone stroke_tone(const Ink& ink) {
  return ink.stroke_width > 0 ? coat_tone(ink.stroke, ink.colour) : Tone::clear;
}

Ink Palette::inherit(Ink ink, const Style& style, Point viewport) {
  const auto update = [&](auto& value, const char* name, auto initial, auto parse) {
    if (style[name].empty()) return;
    value = style.keyword(name) == "initial" ? initial : parse(style[name]).value_or(value);
  };
  const auto paint = [&](std::string_view text) { return paint_tone(text); };
  const auto colour = [](std::string_view text) {
    const auto tone = tone_of(text);
    return tone == Tone::current || text == "none" ? std::nullopt : tone;
  };
  const auto width = [&](std::string_view text) { return stroke_width_value(text, viewport); };
  const auto rule = [](std::string_view text) -> std::optional<Fill::Rule> {
    const std::string word = lower_case(trim(text));
    if (word == "evenodd") return Fill::Rule::even_odd;
    return word == "nonzero" ? std::optional(Fill::Rule::nonzero) : std::nullopt;
  };
  const Ink initial;
  update(ink.fill.tone, "fill", initial.fill.tone, paint);
  update(ink.stroke.tone, "stroke", initial.stroke.tone, paint);
  update(ink.fill.has_zero_opacity, "fill-opacity", false, is_zero_opacity);
  update(ink.stroke.has_zero_opacity, "stroke-opacity", false, is_zero_opacity);
  update(ink.fill_rule, "fill-rule", initial.fill_rule, rule);
  update(ink.colour, "color", initial.colour, colour);
  update(ink.stroke_width, "stroke-width", initial.stroke_width, width);
  if (const std::string cap = style.keyword("stroke-linecap"); !cap.empty())
    ink.has_caps = is_one_of(cap, "round square");
  return ink;
}

/// A colour, or url(#id) and the colour that stands in if there is no such element.
std::optional<Tone> Palette::paint_tone(std::string_view paint) {
  if (lower_case(paint.substr(0, 4)) != "url(") return tone_of(paint);
  paint.remove_prefix(3);
  std::string_view link = trim(take_bracketed(paint));
  if (link.size() >= 2 && (link[0] == '"' || link[0] == '\''))
    link = link.substr(1, link.size() - 2);
  if (!link.starts_with('#') || link.find('%') != npos) return Tone::coloured;
  const pugi::xml_node server = document_.find(link);
  return server ? server_tone(server, 0) : tone_of(paint).value_or(Tone::clear);
}

/// A gradient without stops takes those of the one that it links to. Patterns count as coloured.
Tone Palette::server_tone(pugi::xml_node server, int depth) {
  if (!is_one_of(document_.tag_of(server), "linearGradient radialGradient")) return Tone::coloured;
  const auto [known, is_new] = gradients_.emplace(server, Tone::clear);
  Tone& tone = known->second;
  if (!is_new) return tone;
  bool has_stops = false;
  for (const pugi::xml_node stop : server.children()) {
    if (document_.tag_of(stop) != "stop") continue;
    has_stops = true;
    const Style style = document_.sheet().style_of(stop, nullptr, out_);
    if (is_zero_opacity(style["stop-opacity"]).value_or(false)) continue;
    const Tone own = tone_of(style["stop-color"]).value_or(Tone::coloured);
    tone = std::max(tone, std::min(own, Tone::coloured));
  }
  if (const pugi::xml_node linked = document_.find(link_of(server)); linked && !has_stops)
    tone = depth < max_gradient_links ? server_tone(linked, depth + 1) : Tone::coloured;
  return tone;
}

}  // namespace qibem::svg
