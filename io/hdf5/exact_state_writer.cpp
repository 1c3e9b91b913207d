#include "io/hdf5/exact_state.hpp"

#include <span>

namespace qibem::hdf5 {
namespace {

template <class T>
void append(std::vector<T>& table, std::initializer_list<std::type_identity_t<T>> row) {
  table.insert(table.end(), row);
}

void append_breaks(std::vector<double>& table, std::span<const Extended> breaks) {
  for (const Extended t : breaks) append(table, {t.high, t.low});
}

void write_boundary(const GroupWriter& group, const Boundary& boundary) {
  std::vector<Index> curves;
  std::vector<Index> segments;
  std::vector<double> parameters;
  std::vector<double> points;
  std::vector<double> weights;
  const std::vector<Index> parents = surrounding_curves(boundary);
  for (const Curve& curve : boundary.curves) {
    const bool encloses_domain =
        curve.closed && (curve.two_sided() || !boundary.components[curve.component].in_domain);
    append(curves, {std::ssize(curve.segments), curve.closed,
                    parents[&curve - boundary.curves.data()], encloses_domain, curve.side});
    for (const Segment& segment : curve.segments) {
      const Piece& piece = segment.piece;
      append(segments, {piece.degree(), !piece.weights.empty(), segment.outline, segment.conductor,
                        segment.continuity});
      append(parameters, {piece.s0, piece.s1, segment.t0, segment.t1, segment.turn});
      for (const Point p : piece.points) append(points, {p.real(), p.imag()});
      weights.insert(weights.end(), piece.weights.begin(), piece.weights.end());
    }
  }
  const Box& box = boundary.box;
  group.set("exterior", Index{boundary.domain != Domain::interior});
  if (boundary.domain == Domain::both) group.set("shells", Index{1});
  group.add("box", "The bounding box: least x and y, greatest x and y.",
            std::array{box.low.real(), box.low.imag(), box.high.real(), box.high.imag()});
  if (const Box& cut = boundary.cut; !cut.empty()) {
    group.add("cut", "Likewise, the box at which slabs end.",
              std::array{cut.low.real(), cut.low.imag(), cut.high.real(), cut.high.imag()});
  }
  group.add("curves", "A row a curve: segments, closed, parent, encloses the domain, side.", curves,
            5);
  group.add("segments", "A row a segment: degree, rational, outline, conductor, continuity.",
            segments, 5);
  group.add("segment_parameters", "A row a segment: s0, s1, t0, t1, turning angle.", parameters, 5);
  group.add("points", "The Bezier control points of the segments.", points, 2);
  group.add("weights", "The weights of the rational segments.", weights);
}

void write_graph(const GroupWriter& group, const Boundary& boundary) {
  std::vector<Index> banks;
  std::vector<Index> components;
  std::vector<Index> rays;
  std::vector<double> wedges;
  for (const Curve& curve : boundary.curves)
    append(banks, {curve.left, curve.right, curve.component});
  for (const Component& one : boundary.components) append(components, {one.parent, one.in_domain});
  for (Index j = 0; j < std::ssize(boundary.junctions); ++j) {
    for (const Ray& ray : boundary.junctions[j].rays) {
      append(rays, {j, ray.curve, ray.last});
      wedges.push_back(ray.wedge);
    }
  }
  group.add("banks", "A row a curve: the regions on its left and right, and its component.", banks,
            3);
  group.add("components", "A row a component: the one around it, and whether it is in the domain.",
            components, 2);
  group.add("rays", "A row an end at a junction, anticlockwise: junction, curve, its last end.",
            rays, 3);
  group.add("wedges", "The angle from each ray to the next.", wedges);
}

/// `kind` is "conductor" or "medium".
void write_names(const GroupWriter& group, const std::string& key, const std::string& kind,
                 std::span<const std::string> all) {
  std::string names;
  std::vector<Index> lengths;
  for (const std::string& name : all) {
    names += name + '\n';
    lengths.push_back(std::ssize(name));
  }
  group.add(key, "The names of the " + key + ", each followed by a newline.", names);
  group.add(kind + "_lengths", "The bytes in each name.", lengths);
}

void write_conditions(const GroupWriter& group, const Boundary& boundary) {
  std::vector<Index> conditions;
  std::vector<std::string> names;
  std::vector<double> coefficients;
  std::vector<Index> media(boundary.regions);
  for (const Curve& curve : boundary.curves)
    conditions.push_back(static_cast<Index>(curve.condition));
  for (const Medium& medium : boundary.media) {
    names.push_back(medium.name);
    coefficients.push_back(medium.coefficient);
  }
  std::ranges::copy(boundary.region_media, media.begin());
  group.add("conditions", "Of each curve: dirichlet, charge, neumann, robin or interface, from 0.",
            conditions);
  write_names(group, "media", "medium", names);
  group.add("medium_coefficients", "Their coefficients k.", coefficients);
  group.add("region_media", "The medium of each region.", media);
}

void write_space(const GroupWriter& group, const Space& space) {
  std::vector<Index> elements;
  std::vector<double> breaks;
  std::vector<Index> multiplicities;
  for (Index c = 0; c < space.curves(); ++c) {
    const Mesh& mesh = space.on(c).mesh();
    elements.push_back(mesh.elements());
    append_breaks(breaks, mesh.breaks);
    multiplicities.insert(multiplicities.end(), mesh.multiplicities.begin(),
                          mesh.multiplicities.end());
  }
  group.set("degree", Index{space.degree()});
  group.add("elements", "The number of elements on each curve.", elements);
  group.add("breaks", "The ends of the elements in t, each the sum of two doubles.", breaks, 2);
  group.add("multiplicities", "Of each break as a knot.", multiplicities);
}

}  // namespace

bool has_media(const Boundary& boundary) {
  return !is_plain(boundary) || boundary.media.size() > 1 ||
         boundary.media.front().coefficient != 1;
}

int format_version_for(const Solution& solution) {
  const Boundary& boundary = solution.boundary;
  const auto is_shell = [](const Curve& curve) { return curve.closed && curve.two_sided(); };
  return boundary.domain == Domain::both || !boundary.junctions.empty() ||
                 std::ranges::any_of(boundary.curves, is_shell) || has_media(boundary) ||
                 solution.applied_field != Point() || !boundary.cut.empty()
             ? 2
             : 1;
}

void write_exact_data(const GroupWriter& group, const Solution& solution) {
  std::vector<Index> intervals;
  std::vector<double> breaks;
  std::vector<double> series;
  for (const CurveFunction& function : solution.data) {
    intervals.push_back(std::ssize(function.series));
    append_breaks(breaks, function.breaks);
    for (const auto& terms : function.series)
      series.insert(series.end(), terms.begin(), terms.end());
  }
  group.add("data_intervals", "The intervals of the Dirichlet data on each curve.", intervals);
  group.add("data_breaks", "Their ends in t, each the sum of two doubles.", breaks, 2);
  group.add("data_series", "A row an interval: Legendre series of the data, less the jumps.",
            series, CurveFunction::terms);
  group.add("constant", "The constant c in the potential.", std::array{solution.constant});

  std::vector<Index> places;
  std::vector<double> jumps;
  for (const Jump& jump : solution.jumps) {
    append(places, {jump.curve, jump.segment});
    append(jumps, {jump.at.real(), jump.at.imag(), jump.cut_end.real(), jump.cut_end.imag(),
                   jump.strength});
  }
  group.add("jump_places", "A row a jump of the data: its curve and segment.", places, 2);
  group.add("jumps", "A row a term k arg((z - a) / (z - b)) of the potential: ax, ay, bx, by, k.",
            jumps, 5);
}

void write_exact_state(const GroupWriter& group, const Solution& solution) {
  write_boundary(group, solution.boundary);
  if (format_version_for(solution) > 1) write_graph(group, solution.boundary);
  if (has_media(solution.boundary)) write_conditions(group, solution.boundary);
  write_names(group, "conductors", "conductor", solution.boundary.conductors);
  write_space(group, solution.space);
  write_exact_data(group, solution);
  if (const Point field = solution.applied_field; field != Point())
    group.add("applied_field", "Ex and Ey.", std::array{field.real(), field.imag()});
}

}  // namespace qibem::hdf5
