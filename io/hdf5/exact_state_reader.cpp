#include "io/hdf5/exact_state.hpp"

#include <fmt/format.h>

#include <limits>

namespace qibem::hdf5 {
namespace {

constexpr Index any_count = std::numeric_limits<Index>::max() / 64;

/// Hands out the values of one table in order.
template <class T>
class Table {
 public:
  Table(const GroupReader& group, std::string name, Index columns = 0) : name_(std::move(name)) {
    if constexpr (std::is_same_v<T, double>) {
      values_ = group.doubles(name_, columns);
    } else {
      values_ = group.integers(name_, columns);
    }
  }

  [[nodiscard]] bool done() const { return used_ == std::ssize(values_); }
  std::span<const T> take(Index count) {
    require(count <= std::ssize(values_) - used_, "it is too short");
    used_ += count;
    return std::span(values_).subspan(used_ - count, count);
  }
  T next() { return take(1)[0]; }
  T next(T least, T most) {
    const T value = next();
    if (value < least || value > most) reject(fmt::format("the value {} is out of range", value));
    return value;
  }
  void require(bool condition, std::string_view otherwise) const {
    if (!condition) reject(otherwise);
  }
  void finish() const { require(done(), "it is too long"); }

 private:
  [[noreturn]] void reject(std::string_view cause) const {
    throw Failure(fmt::format("exact/{}: {}", name_, cause));
  }

  std::string name_;
  std::vector<T> values_;
  Index used_ = 0;
};

Point next_point(Table<double>& table) {
  const std::span<const double> xy = table.take(2);
  return {xy[0], xy[1]};
}

std::vector<std::string> read_names(const GroupReader& group, const std::string& key,
                                    const std::string& kind) {
  const std::string text = group.text(key);
  Table<Index> lengths(group, kind + "_lengths");
  std::vector<std::string> names;
  for (Index at = 0; at < std::ssize(text); at += std::ssize(names.back()) + 1) {
    names.push_back(text.substr(at, lengths.next(0, std::ssize(text) - at - 1)));
  }
  lengths.finish();
  return names;
}

struct SegmentTables {
  Table<Index> integers;
  Table<double> parameters;
  Table<double> points;
  Table<double> weights;

  Segment next(Index conductors) {
    Segment segment;
    Piece& piece = segment.piece;
    piece.points.resize(integers.next(1, max_piece_degree) + 1);
    for (Point& p : piece.points) p = next_point(points);
    points.require(control_box(piece).diameter() > 0, "a segment has no extent");
    if (integers.next(0, 1)) piece.weights.resize(piece.points.size());
    for (double& w : piece.weights) w = weights.next(std::numeric_limits<double>::min(), infinity);
    segment.outline = integers.next(0, any_count);
    segment.conductor = integers.next(-1, conductors - 1);
    segment.continuity = static_cast<int>(integers.next(-1, std::numeric_limits<int>::max()));
    for (double* value : {&piece.s0, &piece.s1, &segment.t0, &segment.t1, &segment.turn}) {
      *value = parameters.next();
    }
    parameters.require(segment.t0 < segment.t1, "a segment's parameter does not rise");
    return segment;
  }
};

/// Whether following the parents from every component comes to an end.
bool is_forest(const std::vector<Component>& components) {
  std::vector<Index> reached_from(components.size(), -1);
  for (Index start = 0; start < std::ssize(components); ++start) {
    Index k = start;
    for (; k >= 0 && reached_from[k] < 0; k = components[k].parent) {
      reached_from[k] = start;
      if (components[k].parent >= std::ssize(components)) return false;
    }
    if (k >= 0 && reached_from[k] == start) return false;
  }
  return true;
}

/// Without junctions each curve is a component, and a closed one starts a region if it encloses
/// the domain.
void infer_graph(const std::vector<bool>& encloses_domain, Boundary& boundary) {
  const Index around_all = boundary.domain == Domain::interior ? no_region : boundary.regions++;
  std::vector<Index> within;
  within.reserve(encloses_domain.size());
  for (const bool encloses : encloses_domain)
    within.push_back(encloses ? boundary.regions++ : no_region);
  for (Index c = 0; c < std::ssize(within); ++c) {
    Curve& curve = boundary.curves[c];
    Component& component = boundary.components[c];
    const Index outside = component.parent < 0 ? around_all : within[component.parent];
    component.in_domain = outside != no_region;
    curve.component = c;
    curve.left = curve.closed ? within[c] : outside;
    curve.right = outside;
    if (curve.closed && (curve.side > 0) != encloses_domain[c]) std::swap(curve.left, curve.right);
  }
}

void read_graph(const GroupReader& group, Boundary& boundary) {
  const Index count = std::ssize(boundary.curves);
  Table<Index> components(group, "components", 2);
  for (boundary.components.clear(); !components.done();) {
    boundary.components.push_back({components.next(-1, count), components.next(0, 1) == 1});
  }
  components.require(is_forest(boundary.components), "their nesting is impossible");
  Table<Index> banks(group, "banks", 3);
  for (Curve& curve : boundary.curves) {
    curve.left = banks.next(no_region, count);
    curve.right = banks.next(no_region, count);
    curve.component = banks.next(0, std::ssize(boundary.components) - 1);
    boundary.regions = std::max({boundary.regions, curve.left + 1, curve.right + 1});
  }
  banks.finish();
  Table<Index> rays(group, "rays", 3);
  Table<double> wedges(group, "wedges");
  while (!rays.done()) {
    const Index known = std::ssize(boundary.junctions);
    const Index junction = rays.next(std::max<Index>(0, known - 1), known);
    const Ray ray{rays.next(0, count - 1), rays.next(0, 1) == 1, wedges.next(0, 2 * pi)};
    const std::vector<Point>& points = boundary.segment_of(ray).piece.points;
    if (junction == known) boundary.junctions.push_back({ray.last ? points.back() : points[0], {}});
    boundary.junctions.back().rays.push_back(ray);
    boundary.curves[ray.curve].junctions[ray.last ? 1 : 0] = junction;
  }
  wedges.finish();
}

void read_conditions(const GroupReader& group, Boundary& boundary) {
  Table<Index> conditions(group, "conditions");
  std::vector<bool> bounded(boundary.regions);
  for (Curve& curve : boundary.curves) {
    curve.condition =
        static_cast<Condition>(conditions.next(0, static_cast<Index>(Condition::interface)));
    conditions.require(
        curve.region(front) != no_region && (curve.condition != Condition::interface ||
                                             (curve.two_sided() && curve.left != curve.right)),
        "a curve lacks a region that its condition needs");
    for (const Index region : {curve.left, curve.right}) {
      if (region != no_region) bounded[region] = true;
    }
  }
  conditions.require(std::find(bounded.begin(), bounded.end(), false) == bounded.end(),
                     "a region has no curve");
  conditions.finish();
  Table<double> coefficients(group, "medium_coefficients");
  boundary.media.clear();
  for (std::string& name : read_names(group, "media", "medium"))
    boundary.media.push_back({std::move(name), coefficients.next(1e-100, 1e100)});
  coefficients.finish();
  Table<Index> media(group, "region_media");
  for (Index region = 0; region < boundary.regions; ++region)
    boundary.region_media.push_back(media.next(0, std::ssize(boundary.media) - 1));
  media.finish();
}

Box read_box(const GroupReader& group, const std::string& name) {
  Table<double> table(group, name);
  const Box box{next_point(table), next_point(table)};
  table.require(box.diameter() > 0 && box.diameter() < 1e154, "its size is unfit");
  table.finish();
  return box;
}

Boundary read_boundary(const GroupReader& group) {
  Boundary boundary;
  boundary.domain = group.integer_attribute("exterior") ? Domain::exterior : Domain::interior;
  if (group.has_attribute("shells")) boundary.domain = Domain::both;
  boundary.conductors = read_names(group, "conductors", "conductor");
  boundary.box = read_box(group, "box");
  if (group.has("cut")) boundary.cut = read_box(group, "cut");

  Table<Index> curves(group, "curves", 5);
  SegmentTables segments{{group, "segments", 5},
                         {group, "segment_parameters", 5},
                         {group, "points", 2},
                         {group, "weights"}};
  std::vector<bool> encloses_domain;
  do {
    Curve& curve = boundary.curves.emplace_back();
    for (Index k = curves.next(1, any_count); k > 0; --k) {
      Segment segment = segments.next(std::ssize(boundary.conductors));
      segments.parameters.require(curve.segments.empty() || segment.t0 == curve.t1(),
                                  "the parameter jumps between two segments");
      curve.segments.push_back(std::move(segment));
    }
    curve.closed = curves.next(0, 1);
    boundary.components.push_back({curves.next(-1, any_count)});
    encloses_domain.push_back(curves.next(0, 1) == 1);
    curve.side = static_cast<int>(curves.next(-1, 1));
    curves.require(curve.side != 0, "a side is 0");
  } while (!curves.done());
  segments.integers.finish();
  for (const auto* table : {&segments.parameters, &segments.points, &segments.weights}) {
    table->finish();
  }
  if (group.has("banks")) {
    read_graph(group, boundary);
  } else {
    curves.require(is_forest(boundary.components), "the nesting of the curves is impossible");
    infer_graph(encloses_domain, boundary);
  }
  if (group.has("conditions")) read_conditions(group, boundary);
  for (const Edge& edge : edges_of(boundary)) {
    segments.integers.require(
        (edge.conductor < 0) == (boundary.curves[edge.curve].condition == Condition::interface),
        "a segment has no name");
  }
  return boundary;
}

std::vector<Extended> next_breaks(Table<double>& table, Index intervals, const Curve& curve) {
  const std::span<const double> values = table.take(2 * (intervals + 1));
  std::vector<Extended> breaks(intervals + 1);
  for (Index k = 0; k <= intervals; ++k) {
    breaks[k] = {values[2 * k], values[2 * k + 1]};
    table.require(std::abs(breaks[k].low) <= 1e-15 * std::abs(breaks[k].high),
                  "the second part of a break is too large");
    table.require(k == 0 || breaks[k] - breaks[k - 1] > 0, "the breaks do not rise");
  }
  const double miss = std::abs(breaks.front() - Extended{curve.t0()}) +
                      std::abs(breaks.back() - Extended{curve.t1()});
  table.require(miss <= 1e-14 * (std::abs(curve.t0()) + std::abs(curve.t1())),
                "the breaks do not span their curve");
  return breaks;
}

Space read_space(const GroupReader& group, const Boundary& boundary) {
  const Index degree = group.integer_attribute("degree");
  if (degree < 0 || degree > max_space_degree) throw Failure("the degree is out of range");
  Table<Index> elements(group, "elements");
  Table<double> breaks(group, "breaks", 2);
  Table<Index> multiplicities(group, "multiplicities");
  std::vector<Mesh> meshes;
  for (const Curve& curve : boundary.curves) {
    Mesh& mesh = meshes.emplace_back();
    mesh.breaks = next_breaks(breaks, elements.next(1, any_count), curve);
    mesh.multiplicities.resize(mesh.breaks.size());
    for (int& m : mesh.multiplicities) m = static_cast<int>(multiplicities.next(1, degree + 1));
    const int seam = mesh.multiplicities.front();
    multiplicities.require(seam == mesh.multiplicities.back() && (curve.closed || seam > degree),
                           "they are wrong at the ends of a curve");
  }
  elements.finish();
  breaks.finish();
  multiplicities.finish();
  return {static_cast<int>(degree), std::move(meshes)};
}

BoundaryFunction read_data(const GroupReader& group, const Boundary& boundary, bool solved) {
  Table<Index> intervals(group, "data_intervals");
  Table<double> breaks(group, "data_breaks", 2);
  Table<double> series(group, "data_series", CurveFunction::terms);
  BoundaryFunction data(intervals.done() && !solved ? 0 : boundary.curves.size());
  for (std::size_t c = 0; c < data.size(); ++c) {
    data[c].breaks = next_breaks(breaks, intervals.next(1, any_count), boundary.curves[c]);
    data[c].series.resize(data[c].breaks.size() - 1);
    for (auto& terms : data[c].series) {
      std::ranges::copy(series.take(CurveFunction::terms), terms.begin());
    }
  }
  intervals.finish();
  breaks.finish();
  series.finish();
  return data;
}

std::vector<Jump> read_jumps(const GroupReader& group, const Boundary& boundary) {
  Table<Index> places(group, "jump_places", 2);
  Table<double> values(group, "jumps", 5);
  std::vector<Jump> jumps;
  while (!places.done()) {
    Jump& jump = jumps.emplace_back();
    jump.curve = places.next(0, std::ssize(boundary.curves) - 1);
    const Curve& curve = boundary.curves[jump.curve];
    jump.segment = places.next(0, std::ssize(curve.segments) - (curve.junctions[1] < 0 ? 1 : 0));
    jump.at = next_point(values);
    jump.cut_end = next_point(values);
    jump.strength = values.next();
  }
  values.finish();
  return jumps;
}

void read_banks(const GroupReader& group, Solution& solution) {
  const auto read = [&](const char* name, Index size) {
    std::vector<double> values = group.doubles(name);
    if (std::ssize(values) != size)
      throw Failure(fmt::format("banks/{} has the wrong length", name));
    return values;
  };
  const Index size = potential_space(solution.boundary, solution.space).size();
  solution.back_density = read("back_density", solution.space.size());
  solution.potentials = {read("front_potential", size), read("back_potential", size)};
}

}  // namespace

Solution read_exact_state(const GroupReader& system, const GroupReader& field,
                          std::vector<double> coefficients) {
  const GroupReader mesh = system.group("exact");
  const GroupReader group = field.group("exact");
  Solution solution;
  solution.boundary = read_boundary(mesh);
  solution.space = read_space(mesh, solution.boundary);
  const bool plain = is_plain(solution.boundary);
  const Index surplus = std::ssize(coefficients) - solution.space.size();
  if (!coefficients.empty() && (surplus < 0 || (plain && surplus > 0))) {
    throw Failure(fmt::format("there are {} coefficients for {} unknowns", coefficients.size(),
                              solution.space.size()));
  }
  solution.coefficients = std::move(coefficients);
  solution.constant = Table<double>(group, "constant").next();
  solution.data = read_data(group, solution.boundary, !solution.coefficients.empty());
  solution.jumps = read_jumps(group, solution.boundary);
  if (!plain && !solution.coefficients.empty()) read_banks(field.group("banks"), solution);
  if (group.has("applied_field")) {
    Table<double> applied(group, "applied_field");
    solution.applied_field = next_point(applied);
  }
  return solution;
}

}  // namespace qibem::hdf5
