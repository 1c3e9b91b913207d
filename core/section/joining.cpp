#include "core/section/joining.hpp"

#include <fmt/format.h>

#include <tuple>

#include "core/geometry/box_tree.hpp"

namespace qibem {
namespace {

/// Things with two ends: end 2 k is the start of thing k, and end 2 k + 1 is its end.
struct Ends {
  std::vector<Point> points;
  std::vector<Box> boxes;      ///< one for each thing
  std::vector<Index> partner;  ///< the end that each is joined to, or -1

  void add(Point start, Point end, const Box& box) {
    points.insert(points.end(), {start, end});
    partner.insert(partner.end(), {-1, -1});
    boxes.push_back(box);
  }
  void join(Index a, Index b) {
    partner[a] = b;
    partner[b] = a;
  }
  [[nodiscard]] double gap(Index end) const {
    return partner[end] < 0 ? 0 : length(points[end] - points[partner[end]]);
  }
  [[nodiscard]] Box box(std::span<const Link> links) const {
    Box all;
    for (const Link link : links) all.add(boxes[link.outline]);
    return all;
  }
  [[nodiscard]] BoxTree tree(std::span<const Index> ends) const {
    std::vector<Box> dots;
    for (const Index end : ends) dots.push_back({points[end], points[end]});
    return BoxTree(dots);
  }
};

Index entry(Link link) { return 2 * link.outline + (link.reversed ? 1 : 0); }
Index exit(Link link) { return entry(link) ^ 1; }

/// Joins free ends within `reach` of each other, the nearest first. A thing's own two ends are
/// joined only if they are close for its size.
void pair_up(Ends& ends, std::vector<Index> free, double reach) {
  // An end whose nearest neighbour was taken tries again in the next round.
  for (int round = 0; round < 16 && !free.empty(); ++round) {
    const BoxTree tree = ends.tree(free);
    std::vector<std::tuple<double, Index, Index>> pairs;
    for (const Index item : tree.items()) {
      const Index a = free[item];
      Index found = -1;
      const double gap = tree.nearest(ends.points[a], reach, [&](Index k, double best) {
        const Index b = free[k];
        const double d = length(ends.points[a] - ends.points[b]);
        if (b == a || d >= best || (b == (a ^ 1) && 4 * d > ends.boxes[a / 2].diameter())) {
          return best;
        }
        found = b;
        return d;
      });
      if (found >= 0) pairs.emplace_back(gap, a, found);
    }
    std::ranges::sort(pairs);
    free.clear();
    std::vector<bool> waiting(ends.points.size());
    for (const auto& [gap, a, b] : pairs) {
      if (ends.partner[a] >= 0) continue;
      if (ends.partner[b] < 0 && !waiting[b]) {
        ends.join(a, b);
      } else {
        waiting[a] = true;
        free.push_back(a);
      }
    }
  }
}

std::vector<Chain> trace(const Ends& ends) {
  std::vector<Chain> chains;
  std::vector<bool> used(ends.boxes.size());
  const auto entered_at = [](Index end) { return Link{end / 2, end % 2 == 1}; };
  for (Index k = 0; k < std::ssize(used); ++k) {
    if (used[k]) continue;
    Chain chain;
    Index start = 2 * k;
    while (ends.partner[start] >= 0 && !chain.closed) {
      start = ends.partner[start] ^ 1;
      chain.closed = start == 2 * k;
    }
    for (Index end = start; end >= 0 && !used[end / 2]; end = ends.partner[end ^ 1]) {
      used[end / 2] = true;
      chain.links.push_back(entered_at(end));
    }
    chains.push_back(std::move(chain));
  }
  return chains;
}

/// Takes out of `free` the ends that meet in threes or more, and returns the hub of each. Outlines
/// not much longer than the tolerance have both ends in one place, and so do not count. An end that
/// meets another exactly is not drawn to a hub beside it, which keeps thin films open.
std::vector<std::optional<Point>> take_hubs(const OutlineSet& model, const Ends& ends,
                                            std::vector<Index>& free) {
  const double rounding = 2 * model.resolution;
  const auto counts = [&](Index e) { return ends.boxes[e / 2].diameter() >= 4 * model.tolerance; };
  // Most ends have at most one other near them. The tree's order is the kindest to the cache.
  const BoxTree tree = ends.tree(free);
  std::vector<Index> order;
  for (const Index k : tree.items()) {
    const Point p = ends.points[free[k]];
    int crowd = 0;
    tree.search(
        [&](const BoxTree::Node& node) {
          return crowd < 3 && distance(node.box, p) < model.tolerance;
        },
        [&](Index) { ++crowd; });
    if (crowd == 3) order.push_back(free[k]);
  }
  const auto is_settled = [&](Index end) {
    const auto to_other = [&](Index k, double best) {
      return free[k] == end ? best : length(ends.points[free[k]] - ends.points[end]);
    };
    return tree.nearest(ends.points[end], rounding, to_other) < rounding;
  };
  std::ranges::sort(order);
  std::stable_partition(order.begin(), order.end(), is_settled);
  std::vector<std::optional<Point>> hubs(ends.points.size());
  std::vector<Index> near;
  for (const Index end : order) {
    if (hubs[end] || !counts(end)) continue;
    const Point p = ends.points[end];
    near.clear();
    tree.search([&](const BoxTree::Node& node) { return distance(node.box, p) < model.tolerance; },
                [&](Index k) {
                  const Index other = free[k];
                  const bool loose =
                      length(ends.points[other] - p) < rounding || !is_settled(other);
                  if (loose && counts(other) && !hubs[other]) near.push_back(other);
                });
    if (near.size() < 3) continue;
    for (const Index other : near) hubs[other] = p;
  }
  std::erase_if(free, [&](Index end) { return hubs[end].has_value(); });
  return hubs;
}

/// Reopens loops with a gap that is wide for their size: they are specks, not outlines of a hole.
void open_false_loops(Ends& ends) {
  for (const Chain& chain : trace(ends)) {
    if (!chain.closed) continue;
    const Index widest =
        exit(std::ranges::max(chain.links, {}, [&](Link link) { return ends.gap(exit(link)); }));
    if (4 * ends.gap(widest) <= ends.box(chain.links).diameter()) continue;
    ends.partner[ends.partner[widest]] = -1;
    ends.partner[widest] = -1;
  }
}

Point heading_into(const OutlineSet& model, Index end) {
  const Path& path = model.outlines[end / 2].path;
  return end % 2 == 0 ? start_tangent(path.front()) : -end_tangent(path.back());
}

/// By their names, or else by their potentials.
bool differ(const Outline& a, const Outline& b) {
  return a.name != b.name ||
         (a.name.empty() && a.potential && b.potential && a.potential != b.potential);
}

/// Reopens the gaps between curves that differ, unless they close a loop that is more than a film.
void part_names(const OutlineSet& model, std::span<const std::optional<Point>> hubs, Ends& ends) {
  for (const Chain& chain : trace(ends)) {
    const bool in_loop =
        chain.closed || (hubs[entry(chain.links.front())] && hubs[exit(chain.links.back())]);
    for (const Link link : chain.links) {
      const Index a = exit(link);
      const Index b = ends.partner[a];
      if (ends.gap(a) <= 2 * model.resolution ||
          !differ(model.outlines[a / 2], model.outlines[b / 2]) ||
          (in_loop && dot(heading_into(model, a), heading_into(model, b)) < 1 - 1e-9)) {
        continue;
      }
      ends.partner[a] = ends.partner[b] = -1;
    }
  }
}

/// Joins the neighbours of each run of outlines that fits within the tolerance, which leaves the
/// run as a chain of its own. A run stays if it keeps two sides of a thin part apart.
void bypass_specks(const OutlineSet& model, const Chain& chain, Ends& ends) {
  const auto speck = [&](Link link) {
    return ends.boxes[link.outline].diameter() < model.tolerance;
  };
  std::vector<Link> links = chain.links;
  const auto first_long = std::ranges::find_if_not(links, speck);
  if (first_long == links.end()) return;
  if (chain.closed) std::rotate(links.begin(), first_long, links.end());
  for (auto run = std::ranges::find_if(links, speck); run != links.end();) {
    const auto stop = std::find_if_not(run, links.end(), speck);
    const Index first = entry(*run);
    const Index last = exit(*(stop - 1));
    const Index before = ends.partner[first];
    const Index after = ends.partner[last];
    if (before >= 0 && after >= 0 && ends.box({run, stop}).diameter() < model.tolerance &&
        dot(heading_into(model, before), heading_into(model, after)) < 0.999) {
      ends.partner[first] = ends.partner[last] = -1;
      ends.join(before, after);
    }
    run = std::find_if(stop, links.end(), speck);
  }
}

/// Removes the chains that fit within the tolerance and lie at an end of a longer outline.
void remove_specks(const OutlineSet& model, const Ends& ends, std::vector<Chain>& chains) {
  const auto speck = [&](const Chain& chain) {
    return ends.box(chain.links).diameter() < model.tolerance &&
           !(chain.closed && chain.links.size() == 1);
  };
  if (std::ranges::none_of(chains, speck)) return;
  std::vector<Index> joints;
  for (const Chain& chain : chains) {
    if (speck(chain)) continue;
    for (const Link link : chain.links) joints.insert(joints.end(), {entry(link), exit(link)});
  }
  const BoxTree tree = ends.tree(joints);
  std::erase_if(chains, [&](const Chain& chain) {
    const Point p = ends.points[entry(chain.links.front())];
    const auto to_joint = [&](Index k, double) { return length(ends.points[joints[k]] - p); };
    return speck(chain) && tree.nearest(p, 2 * model.tolerance, to_joint) < 2 * model.tolerance;
  });
}

/// Whether a loop of curves is plainly meant to enclose something. Two plates that face each other
/// across a narrow gap are not.
bool encloses_area(std::span<const Curve* const> curves, const Ends& ends, const Chain& loop,
                   double widest_gap) {
  const Point origin = ends.points[entry(loop.links.front())];
  double area = 0;
  double perimeter = 0;
  for (const Link link : loop.links) {
    const Point next = ends.points[ends.partner[exit(link)]];
    area += (link.reversed ? -1 : 1) * swept_area(*curves[link.outline], origin) +
            0.5 * cross(ends.points[exit(link)] - origin, next - origin);
    perimeter += arc_length(*curves[link.outline]);
  }
  return std::abs(area) > widest_gap * perimeter;
}

Defect loose_end_defect(const OutlineSet& model, Index a, Index b, Point where, double gap) {
  const auto rounded_down = [](double x) { return std::pow(10.0, std::floor(std::log10(x))); };
  const std::string whose =
      a == b ? model.describe(a) : model.describe(a) + " and " + model.describe(b);
  return {Defect::Kind::loose_end, where,
          fmt::format("a loop almost closes: the ends of {} are {:.3g} apart at {}. Make them "
                      "meet, or set problem.join_tolerance = {:.2g} (a fraction of the model's "
                      "diameter) to join them; if the gap is a real slot, set it to {:g}",
                      whose, gap, model.describe(where), 1.5 * gap / model.size,
                      gap > 2e3 * model.resolution ? rounded_down(gap / model.size / 2e3) : 0.0)};
}

}  // namespace

std::vector<Chain> join_outlines(const OutlineSet& model) {
  Ends ends;
  std::vector<Index> free;
  for (const Outline& outline : model.outlines) {
    Box box;
    for (const Piece& piece : outline.path) box.add(control_box(piece));
    const Index start = std::ssize(ends.points);
    ends.add(outline.path.front().points.front(), outline.path.back().points.back(), box);
    const double gap = length(ends.points[start] - ends.points[start + 1]);
    if (gap < model.tolerance && gap < 0.01 * box.diameter()) {
      ends.join(start, start + 1);
    } else {
      free.insert(free.end(), {start, start + 1});
    }
  }
  const std::vector<std::optional<Point>> hubs = take_hubs(model, ends, free);
  pair_up(ends, std::move(free), model.tolerance);
  open_false_loops(ends);
  for (const Chain& chain : trace(ends)) bypass_specks(model, chain, ends);
  part_names(model, hubs, ends);
  std::vector<Chain> chains = trace(ends);
  for (Chain& chain : chains) {
    chain.hubs = {hubs[entry(chain.links.front())], hubs[exit(chain.links.back())]};
    chain.closed |= chain.hubs[0] && chain.hubs[0] == chain.hubs[1];
  }
  remove_specks(model, ends, chains);
  return chains;
}

void find_loose_ends(const OutlineSet& model, std::span<const Curve> curves,
                     std::span<const std::array<bool, 2>> free_tips, std::vector<Defect>& defects) {
  // At the smallest tolerance the user has said that every gap is meant.
  if (model.tolerance <= 2 * model.resolution && model.resolution < 1e-10 * model.size) return;
  std::vector<const Curve*> open;
  Ends ends;
  std::vector<Index> free;
  for (const Curve& curve : curves) {
    if (curve.closed) continue;
    open.push_back(&curve);
    free.insert(free.end(), {std::ssize(free), std::ssize(free) + 1});
    Box box;
    for (const Segment& segment : curve.segments) box.add(control_box(segment.piece));
    ends.add(curve.segments.front().piece.points.front(), curve.segments.back().piece.points.back(),
             box);
  }
  const double fraction = std::max(1e-3, 10 * model.tolerance / model.size);
  pair_up(ends, std::move(free), std::min(1e3 * model.tolerance, fraction * model.size));
  const auto outline_at = [&](Index end) {
    const std::vector<Segment>& segments = open[end / 2]->segments;
    return (end % 2 == 0 ? segments.front() : segments.back()).outline;
  };
  const auto is_free = [&](Index end) { return free_tips[open[end / 2] - curves.data()][end % 2]; };
  for (const Chain& loop : trace(ends)) {
    if (!loop.closed) continue;
    double widest = 0;
    for (const Link link : loop.links) widest = std::max(widest, ends.gap(exit(link)));
    if (widest > 10 * fraction * ends.box(loop.links).diameter()) continue;
    if (!encloses_area(open, ends, loop, widest)) continue;
    for (const Link link : loop.links) {
      const Index a = exit(link);
      const Index b = ends.partner[a];
      if (ends.gap(a) < model.tolerance || !is_free(a) || !is_free(b) ||
          defects.size() >= max_findings)
        continue;
      defects.push_back(
          loose_end_defect(model, outline_at(a), outline_at(b), ends.points[a], ends.gap(a)));
    }
  }
}

}  // namespace qibem
