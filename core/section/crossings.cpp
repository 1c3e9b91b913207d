// Neighbours on a curve always touch, and at a cusp they stay close for a long way. So each curve
// is cut into strands too straight to meet themselves, and the start of each strand is trimmed
// until it is clear of those before. After that any contact between two strands is a defect. The
// gaps left by trimming are too narrow for another curve to pass through unseen.

#include "core/section/crossings.hpp"

#include <fmt/format.h>

#include <map>

#include "core/geometry/box_tree.hpp"
#include "core/geometry/proximity.hpp"
#include "core/geometry/ring.hpp"

namespace qibem {
namespace {

/// Part of a segment, relative to the centre of the model.
struct Strand {
  Piece piece;
  Index outline = 0;
};

double span_of(const Piece& piece) { return length(piece.points.back() - piece.points.front()); }

/// Whether each step of the control polygon is within 60 degrees of the chord, but for `noise`.
bool is_strand(const Piece& piece, double noise) {
  const TiltedBox hull = chord_box(piece);
  for (int k = 0; k < piece.degree(); ++k) {
    const Point step = piece.points[k + 1] - piece.points[k];
    if (dot(step, hull.axis) < 0.5 * length(step) - noise) return false;
  }
  return true;
}

void add_strands(Strand whole, double noise, int depth, std::vector<Strand>& out) {
  if (whole.piece.degree() == 1 || depth == 200 || is_strand(whole.piece, noise)) {
    out.push_back(std::move(whole));
    return;
  }
  auto [left, right] = split(whole.piece, 0.5);
  add_strands({std::move(left), whole.outline}, noise, depth + 1, out);
  add_strands({std::move(right), whole.outline}, noise, depth + 1, out);
}

/// The parameter at which clearance(u), which starts below `wanted`, first reaches it to 10 %; or
/// nothing if it never does. The search climbs from `u` as if the clearance grew like u^2 at most.
template <class Function>
std::optional<double> first_clear(const Function& clearance, double u, double wanted) {
  double low = 0;
  double high = infinity;
  for (int step = 0; step < 200; ++step) {
    const double ratio = clearance(u) / wanted;
    if (std::abs(ratio - 1) < 0.1) return u;
    if (ratio < 1 && u == 1) return std::nullopt;
    (ratio < 1 ? low : high) = u;
    u = std::min(1.0, u * std::clamp(std::pow(ratio, step < 2 ? -1.0 : -0.5), 1e-3, 30.0));
    if (high <= 1 && !(low < u && u < high && step < 30)) u = (low + high) / 2;
  }
  return std::min(high, 1.0);
}

class CrossingFinder {
 public:
  CrossingFinder(const OutlineSet& model, bool welded, std::vector<Defect>& defects)
      : model_(model), welded_(welded), defects_(defects), earlier_(defects.size()) {
    for (const Outline& outline : model.outlines) {
      polygonal_.push_back(std::ranges::max_element(outline.path, {}, &Piece::degree)->degree() ==
                           1);
    }
  }

  void add(const Curve& curve) {
    std::vector<Strand> strands;
    for (const Segment& segment : curve.segments) {
      Piece piece = segment.piece;
      for (Point& p : piece.points) p -= model_.box.centre();
      add_strands({std::move(piece), segment.outline}, model_.resolution / 100, 0, strands);
    }
    // A closed curve starts after its longest strand, which is far from any cluster of short ones.
    std::vector<Strand> kept;
    if (curve.closed) {
      const auto longest =
          std::ranges::max_element(strands, {}, [](const Strand& s) { return span_of(s.piece); });
      std::rotate(strands.begin(), longest, strands.end());
      auto [left, right] = split(strands.front().piece, 0.5);
      strands.push_back({std::move(left), strands.front().outline});
      strands.front().piece = std::move(right);
    }
    for (Strand& strand : strands) {
      if (kept.empty() || trim_start(strand, kept)) kept.push_back(std::move(strand));
    }
    if (curve.closed && (kept.size() < 3 || !trim_start(kept.front(), std::span(kept).last(1)))) {
      report(kept[0].outline, kept.back().outline, {kept[0].piece.points[0], true});
    }
    std::ranges::move(kept, std::back_inserter(strands_));
  }

  void compare_all() {
    std::vector<Box> boxes;
    for (const Strand& strand : strands_) boxes.push_back(control_box(strand.piece));
    tree_ = BoxTree(boxes);
    fit_hulls();
    fit_rings();
    for (Index node = 0; node < std::ssize(hulls_); ++node) {
      if (!tree_.nodes()[node].leaf()) compare(BoxTree::left(node), tree_.right(node));
    }
  }

 private:
  /// Cuts off the start of a strand as far as it hugs those before it; false if nothing is left.
  bool trim_start(Strand& strand, std::span<const Strand> before) {
    const double wanted = 1.6 * model_.resolution;
    before = before.last(std::min<std::size_t>(before.size(), 64));
    const Point joint = before.back().piece.points.back();
    const auto clearance = [&](double u) {
      const Point p = point_at(strand.piece, u);
      double best = length(p - joint);
      const double reach = 2 * best;
      for (auto other = before.rbegin();
           other != before.rend() && length(other->piece.points.back() - joint) <= reach; ++other) {
        best = distance(other->piece, p, best, 0.05);
      }
      return best;
    };
    const Point start = strand.piece.points.front();
    if (start != joint && clearance(0) > 0.9 * wanted) return true;
    const double span = span_of(strand.piece);
    const std::optional<double> u = first_clear(clearance, std::min(1.0, wanted / span), wanted);
    const double hugged = u ? length(point_at(strand.piece, *u) - start) : span;
    // The sides of a cusp part before a whole strand has gone by, unless that is very short.
    const bool straight = polygonal_[strand.outline] && polygonal_[before.back().outline];
    const double shortest = (straight ? 1e2 : 1e7) * model_.resolution;
    bool overlaps = span > shortest && hugged > 0.99 * span;
    for (auto other = before.rbegin();
         other != before.rend() && hugged > 0.99 * length(other->piece.points[0] - start);
         ++other) {
      overlaps |= span_of(other->piece) > shortest;
    }
    if (overlaps) report(before.back().outline, strand.outline, {start, true});
    if (!u || *u == 1) return false;
    strand.piece = split(strand.piece, *u).second;
    return true;
  }

  /// Gives each node a box along its longest strand, so that slanted hatching and spokes are told
  /// apart as quickly as upright ones.
  void fit_hulls() {
    const std::span<const BoxTree::Node> nodes = tree_.nodes();
    std::vector<TiltedBox> leaves;
    for (const Index k : tree_.items()) leaves.push_back(chord_box(strands_[k].piece));
    for (const BoxTree::Node& node : nodes) {
      const auto members = std::span(leaves).subspan(node.run.begin, node.run.size());
      TiltedBox hull =
          std::ranges::max(members, {}, [](const TiltedBox& b) { return b.extent().real(); });
      if (!node.leaf()) {
        for (const TiltedBox& member : members) hull.add(member);
      }
      hulls_.push_back(hull);
    }
  }

  void fit_rings() {
    rings_.resize(tree_.nodes().size());
    for (Index node = std::ssize(rings_) - 1; node >= 0; --node) {
      const BoxTree::Node& at = tree_.nodes()[node];
      rings_[node] = at.leaf() ? ring_around(strands_[tree_.items()[at.run.begin]].piece)
                               : rings_[BoxTree::left(node)];
      if (!at.leaf()) rings_[node].add(rings_[tree_.right(node)]);
    }
  }

  void compare(Index a, Index b) {
    if (defects_.size() >= earlier_ + max_defects || contacts_ > 100 * max_defects) return;
    if (apart(hulls_[a], hulls_[b], model_.resolution)) return;
    if (nested(rings_[a], rings_[b], model_.resolution)) return;
    const Range first = tree_.nodes()[a].run;
    const Range second = tree_.nodes()[b].run;
    if (first.size() < second.size()) return compare(b, a);
    if (first.size() > 1) {
      compare(BoxTree::left(a), b);
      compare(tree_.right(a), b);
      return;
    }
    const Strand& one = strands_[tree_.items()[first.begin]];
    const Strand& other = strands_[tree_.items()[second.begin]];
    if (const auto contact = find_contact(one.piece, other.piece, model_.resolution)) {
      report(one.outline, other.outline, *contact);
    }
  }

  void report(Index a, Index b, Contact contact) {
    ++contacts_;
    if (b < a) std::swap(a, b);
    const Point where = contact.where + model_.box.centre();
    const double same_place = std::max(2 * model_.tolerance, 1e-4 * model_.size);
    const auto near = [&](const Defect& d) { return length(d.where - where) < same_place; };
    if (defects_.size() >= earlier_ + max_defects || std::ranges::any_of(defects_, near)) return;
    if (++reported_[{a, b}] > (contact.tangential ? 1 : 8)) return;
    const std::string what =
        a == b ? fmt::format("{} {} itself", model_.describe(a),
                             contact.tangential ? "touches or overlaps" : "crosses or touches")
               : fmt::format("{} and {} {}", model_.describe(a), model_.describe(b),
                             contact.tangential ? "touch or overlap" : "cross or touch");
    defects_.push_back(
        {Defect::Kind::crossing, where,
         fmt::format("{} at {}. Curves may meet only end to end; {}{}", what,
                     model_.describe(where),
                     contact.tangential ? "leave a gap, or remove what is drawn twice"
                                        : "move them apart, or trim them to one outline",
                     welded_ && contact.tangential
                         ? ", or lower problem.join_tolerance if it has closed a real gap"
                         : "")});
  }

  const OutlineSet& model_;
  bool welded_;
  std::vector<Defect>& defects_;
  std::size_t earlier_;
  std::size_t contacts_ = 0;
  std::map<std::pair<Index, Index>, int> reported_;
  std::vector<bool> polygonal_;  ///< for each outline
  std::vector<Strand> strands_;
  BoxTree tree_;
  std::vector<TiltedBox> hulls_;  ///< one for each node
  std::vector<Ring> rings_;       ///< likewise
};

}  // namespace

void find_crossings(const OutlineSet& model, std::span<const Curve> curves, bool welded,
                    std::vector<Defect>& defects) {
  CrossingFinder finder(model, welded, defects);
  for (const Curve& curve : curves) finder.add(curve);
  finder.compare_all();
}

}  // namespace qibem
