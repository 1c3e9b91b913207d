#include "io/geometry/dxf/filters.hpp"

#include "io/text/scan.hpp"

namespace qibem::dxf {
namespace {

/// Three rows of four.
Frame matrix_frame(std::span<const double> m) {
  return {{m[3], m[7], m[11]}, {m[0], m[4], m[8]}, {m[1], m[5], m[9]}, {m[2], m[6], m[10]}};
}

/// Not finite if the frame is singular.
Frame inverse_frame(const Frame& f) {
  const double scale = 1 / inner(f.x, outer(f.y, f.z));
  const Vector a = scale * outer(f.y, f.z);
  const Vector b = scale * outer(f.z, f.x);
  const Vector c = scale * outer(f.x, f.y);
  return Frame{{}, {a.x, b.x, c.x}, {a.y, b.y, c.y}, {a.z, b.z, c.z}} * Frame{Vector{} - f.origin};
}

}  // namespace

Filters::Filters(const File& file) {
  for (const Record& record : file.section("OBJECTS")) {
    const std::string handle = lower_case(record.groups.text(5));
    if (handle.empty()) continue;
    if (record.type == "SPATIAL_FILTER") filters_[handle] = &record;
    if (record.type != "DICTIONARY") continue;
    for (const Groups entry : record.groups.runs(3)) {
      if (entry.size() > 1 && is_one_of(lower_case(entry[0].value), "acad_filter spatial"))
        links_[handle] = lower_case(entry[1].value);
    }
  }
}

const Record* Filters::of(const Record& insert) const {
  std::string handle = lower_case(insert.groups.text(360));
  for (int step = 0; step < 2; ++step) {
    if (const auto link = links_.find(handle); link != links_.end()) handle = link->second;
  }
  const auto filter = filters_.find(handle);
  return filter == filters_.end() ? nullptr : filter->second;
}

bool is_enabled(const Record& filter) { return filter.groups.integer(71, 1) != 0; }

std::vector<Point> clip_polygon(const Record& filter, const Frame& frame) {
  const Groups groups = filter.groups;
  // Two maps from the world as it was when the clip was made: to the block, and to the boundary.
  const std::vector<double> maps = groups.numbers(40);
  if (groups.integer(72) != 0 || groups.integer(73) != 0 || maps.size() != 24) return {};
  const Frame plane =
      frame * matrix_frame(maps) * inverse_frame(matrix_frame(std::span(maps).subspan(12)));
  if (!(length(plane.z.xy()) < 1e-9 * std::abs(plane.z.z))) return {};
  std::vector<Point> corners;
  for (const Groups run : groups.runs(10)) corners.emplace_back(run.number(10), run.number(20));
  if (corners.size() < 2) return {};
  if (corners.size() == 2) {
    const Point a = corners[0];
    const Point b = corners[1];
    corners = {a, {b.real(), a.imag()}, b, {a.real(), b.imag()}};
  }
  for (Point& p : corners) {
    p = plane({p.real(), p.imag(), 0}).xy();
    if (!(length(p) < 1e100)) return {};
  }
  return corners;
}

}  // namespace qibem::dxf
