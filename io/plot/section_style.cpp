#include "io/plot/section_style.hpp"

#include <fmt/format.h>

#include <array>
#include <map>
#include <set>

namespace qibem {
namespace {

constexpr const char* domain_fill = "#e3ecf4";
constexpr std::array material_fills{"#fbe7b2", "#c9e6c1", "#f5cfd0", "#d9d0ee", "#b9e3e3",
                                    "#e4d3bd", "#e6eeae", "#f3cfe9", "#bcd2f2", "#d5d5d5"};
constexpr std::size_t most_region_rows = 12;

/// In the order of drawing.
constexpr std::array<std::pair<Condition, const char*>, 5> condition_labels{
    {{Condition::interface, "interface"},
     {Condition::neumann, "given flux"},
     {Condition::robin, "Robin wall"},
     {Condition::floating, "floating conductor"},
     {Condition::dirichlet, "given potential"}}};

/// The materials without what no region covers.
std::vector<Material> region_materials(const Boundary& boundary) {
  std::vector<Material> materials = materials_of(boundary);
  for (Material& material : materials) std::erase(material.media, 0);
  std::erase_if(materials, [](const Material& material) { return material.media.empty(); });
  return materials;
}

const char* material_fill(std::size_t k) { return material_fills[k % material_fills.size()]; }

KeyRow fill_row(std::string label, const char* fill) {
  return {std::move(label), [fill](Svg& svg, Point at) {
            svg.rect({at.real() - 7, at.imag() - 6, 14, 12}, {.stroke = "#b5c3d0", .fill = fill});
          }};
}

std::string with_coefficient(std::string_view name, double coefficient) {
  return fmt::format("{}, k = {:.6g}", fit_text(name, 12, 140), coefficient);
}

/// A row for each region or, if they are many, for each material.
void add_region_rows(Key& key, const Boundary& boundary) {
  const std::vector<Material> materials = region_materials(boundary);
  std::size_t regions = 0;
  for (const Material& material : materials) regions += material.media.size();
  const std::size_t shown = std::min(materials.size(), material_fills.size());
  for (std::size_t k = 0; k < shown; ++k) {
    const Material& material = materials[k];
    const auto add = [&](std::string_view name) {
      key.rows.push_back(fill_row(with_coefficient(name, material.coefficient), material_fill(k)));
    };
    if (regions > most_region_rows && material.media.size() > 1) {
      add(fmt::format("{} regions", material.media.size()));
    } else {
      std::set<std::string_view> names;
      for (const Index medium : material.media) {
        if (names.insert(boundary.media[medium].name).second) add(boundary.media[medium].name);
      }
    }
  }
  if (shown < materials.size()) {
    key.rows.push_back({fmt::format("and {} more materials", materials.size() - shown), {}});
  }
}

}  // namespace

std::vector<Material> materials_of(const Boundary& boundary) {
  const std::vector<bool> present = media_present(boundary);
  std::map<double, std::vector<Index>> media;
  for (Index k = 0; k < std::ssize(present); ++k) {
    if (present[k]) media[boundary.media[k].coefficient].push_back(k);
  }
  std::vector<Material> materials;
  materials.reserve(media.size());
  for (auto& [coefficient, own] : media) materials.push_back({coefficient, std::move(own)});
  return materials;
}

SvgPath material_area(const Plan& plan, const Boundary& boundary, const Material& material) {
  return plan.area(boundary, [&](Index region) {
    return std::ranges::binary_search(material.media, boundary.medium_of(region));
  });
}

void draw_materials(Svg& svg, const Plan& plan, const Boundary& boundary) {
  svg.path(plan.domain(boundary), {.fill = domain_fill});
  const std::vector<Material> materials = region_materials(boundary);
  for (std::size_t k = 0; k < materials.size(); ++k) {
    svg.path(material_area(plan, boundary, materials[k]), {.fill = material_fill(k)});
  }
}

void draw_condition(Svg& svg, const SvgPath& path, Condition condition, const std::string& colour,
                    double width) {
  switch (condition) {
    case Condition::dirichlet:
      return svg.path(path, {.stroke = colour, .width = width});
    case Condition::floating:
      svg.path(path, {.stroke = colour, .width = 2.2 * width});
      return svg.path(path, {.stroke = "#fff", .width = 0.8 * width});
    case Condition::neumann:
      return svg.path(path, {.stroke = colour, .width = width, .dash = "7 3"});
    case Condition::robin:
      return svg.path(path, {.stroke = colour, .width = 1.8 * width, .dash = "2 2"});
    case Condition::interface:
      return svg.path(path, {.stroke = "#000", .width = std::min(width, 0.7)});
  }
}

void draw_section(Svg& svg, const Plan& plan, const Boundary& boundary) {
  // A light seam keeps a thin line visible on dark colours.
  svg.path(plan.curves(boundary, is_interface), {.stroke = "#fff", .width = 1.8, .opacity = 0.3});
  // A cut is drawn as a slit, as wide as the cells in which a raster blurs its jump.
  svg.path(plan.curves(boundary, is_cut), {.stroke = "#fff", .width = 3});
  for (const auto& entry : condition_labels) {
    const auto has_it = [&](const Curve& curve) { return curve.condition == entry.first; };
    draw_condition(svg, plan.curves(boundary, has_it), entry.first, "#111",
                   std::ranges::count_if(boundary.curves, has_it) > 50 ? 0.6 : 1.3);
  }
}

Key section_key(const Boundary& boundary) {
  Key key;
  if (media_present(boundary).front()) {
    key.rows.push_back(fill_row(boundary.media.size() == 1
                                    ? "domain"
                                    : with_coefficient("elsewhere", boundary.media[0].coefficient),
                                domain_fill));
  }
  add_region_rows(key, boundary);
  if (is_plain(boundary)) return key;
  for (const auto& entry : condition_labels) {
    if (std::ranges::count(boundary.curves, entry.first, &Curve::condition) == 0) continue;
    key.rows.push_back({entry.second, [condition = entry.first](Svg& svg, Point at) {
                          draw_condition(svg, SvgPath().move_to(at - 9.0).line_to(at + 9.0),
                                         condition, "#222", 1.6);
                        }});
  }
  return key;
}

}  // namespace qibem
