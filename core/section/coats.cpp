#include "core/section/coats.hpp"

#include <fmt/format.h>

#include "core/base/errors.hpp"
#include "core/section/offset.hpp"

namespace qibem {
namespace {

std::vector<bool> coated_conductors(const Filling& filling, const Coat& coat,
                                    const Boundary& boundary) {
  std::vector<bool> coated(boundary.conductors.size());
  for (const std::string& name : coat.on) {
    const auto found = std::ranges::find(boundary.conductors, name);
    if (found == boundary.conductors.end()) {
      throw InputError(
          fmt::format(R"({}: the coat is on "{}", but no curve has that name; give {})",
                      filling.place, name, quoted_choices(boundary.conductors)));
    }
    coated[found - boundary.conductors.begin()] = true;
  }
  return coated;
}

/// The stretches of a curve that `chosen` picks.
template <class Chosen>
void add_surfaces(const Curve& curve, const Chosen& chosen, std::vector<Surface>& surfaces) {
  const bool ring = !curve.has_ends() && std::ranges::all_of(curve.segments, chosen);
  bool running = false;
  for (const Segment& segment : curve.segments) {
    const bool was_running = std::exchange(running, chosen(segment));
    if (!running) continue;
    if (!was_running)
      surfaces.push_back({{}, ring, curve.left != no_region, curve.right != no_region});
    surfaces.back().path.push_back(segment.piece);
  }
}

}  // namespace

std::vector<Outline> coat_outlines(const Filling& filling, std::span<const Outline> outlines,
                                   const Boundary& boundary) {
  const Coat& coat = filling.coat.value();
  const std::vector<bool> coated = coated_conductors(filling, coat, boundary);
  if (coat.thickness == 0) return {};
  const double size = boundary.box.diameter();
  if (!(coat.thickness >= 1e-9 * size && coat.thickness <= 1e6 * size)) {
    throw InputError(fmt::format(
        "{}: the coat is {:g} thick, in a model that is {:.3g} across; give from 1e-9 to 1e6 of "
        "that, or 0 for none",
        filling.place, coat.thickness, size));
  }
  const Outline blank{.path = {},
                      .name = filling.medium.name,
                      .place = filling.place,
                      .fill = std::make_shared<const Fill>()};
  std::vector<Outline> found;
  std::vector<Surface> surfaces;
  std::vector<bool> taken(outlines.size());
  for (const Curve& curve : boundary.curves) {
    add_surfaces(
        curve, [&](const Segment& s) { return coated[s.conductor] && !outlines[s.outline].slab; },
        surfaces);
    for (const Segment& segment : curve.segments) {
      const std::optional<Slab>& slab = outlines[segment.outline].slab;
      if (!slab || !coated[segment.conductor] || taken[segment.outline]) continue;
      taken[segment.outline] = true;
      found.emplace_back(blank).slab = {slab->low - coat.thickness, slab->high + coat.thickness};
    }
  }
  if (surfaces.empty()) return found;
  std::optional<std::vector<Path>> rims = rims_of_band(surfaces, coat.thickness);
  if (!rims) {
    throw InputError(fmt::format(
        "{}: the rim of the coat \"{}\" touches itself too closely to be traced; change its "
        "thickness a little",
        filling.place, filling.medium.name));
  }
  for (Path& rim : *rims) found.emplace_back(blank).path = std::move(rim);
  return found;
}

void warn_of_sunken_coats(std::span<const Filling> fillings, std::span<const Outline> outlines,
                          Findings& findings) {
  for (Index k = 0; k < std::ssize(fillings); ++k) {
    const std::optional<Coat>& coat = fillings[k].coat;
    for (const Outline& outline : outlines) {
      if (!coat || coat->thickness == 0 || outline.slab ||
          std::ranges::count(coat->on, outline.name) == 0)
        continue;
      Box box;
      for (const Piece& piece : outline.path) box.add(bounding_box(piece));
      const auto carries = [&](const Filling& filling) {
        return std::ranges::any_of(filling.outlines, [&](const Outline& own) {
          return own.slab && std::abs(own.slab->high - box.low.imag()) < 1e-9 * box.diameter();
        });
      };
      const auto floor = std::ranges::find_if(fillings.first(k), carries);
      if (floor == fillings.first(k).end() || std::ranges::any_of(fillings.subspan(k), carries))
        continue;
      findings.remark(Remark::Kind::covered, box.low, k, k, [&] {
        return fmt::format(
            R"({}: the coat "{}" also replaces "{}" under "{}", since it comes later; to keep it )"
            "on top, as solder mask is, put it before that region",
            fillings[k].place, fillings[k].medium.name, floor->medium.name, outline.name);
      });
    }
  }
}

}  // namespace qibem
