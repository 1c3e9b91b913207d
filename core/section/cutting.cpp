#include "core/section/cutting.hpp"

#include "core/base/disjoint_sets.hpp"

namespace qibem {
namespace {

/// A contact so flat that the strands stay together on both sides of it.
struct Graze {
  Index from = 0;
  Index onto = 0;
  double u = 0;  ///< on the first
};

/// Cuts refer to nodes at first. Nodes that follow closely on a strand then become one vertex.
class Cutter {
 public:
  Cutter(std::span<const Curve> curves, const Touches& touches, Point centre, double gap)
      : touches_(touches), centre_(centre), gap_(gap), cuts_(touches.strands.size()) {
    add_ends(curves);
    for (const auto& [a, b, contacts] : touches.pairs) add_contacts(a, b, contacts);
    sort_cuts();
    for (int round = 0; round < 4 && share_cuts(); ++round) sort_cuts();
  }

  Cuts finish() && {
    const std::vector<Index> vertex_of = merge_nodes();
    Cuts result{std::vector<Point>(label_count(vertex_of)), std::move(cuts_)};
    for (const bool exact : {false, true}) {
      for (Index n = std::ssize(nodes_) - 1; n >= 0; --n) {
        if (nodes_[n].exact == exact) result.vertices[vertex_of[n]] = nodes_[n].at;
      }
    }
    for (std::vector<Cut>& cuts : result.on_strand) {
      for (Cut& cut : cuts) cut.vertex = vertex_of[cut.vertex];
      const auto repeats = [](const Cut& a, const Cut& b) { return a.vertex == b.vertex; };
      cuts.erase(std::unique(cuts.begin(), cuts.end(), repeats), cuts.end());
      cuts.front().u = 0;
      cuts.back().u = 1;
    }
    return result;
  }

 private:
  struct Node {
    Point local;  ///< relative to the centre
    Point at;
    bool exact = false;  ///< the end of a segment
  };

  Index add_node(Point local, const Point* exact = nullptr) {
    nodes_.push_back({local, exact != nullptr ? *exact : local + centre_, exact != nullptr});
    return std::ssize(nodes_) - 1;
  }

  void add_ends(std::span<const Curve> curves) {
    const std::vector<Strand>& strands = touches_.strands;
    Index first = 0;  // the node at the start of the present curve
    for (Index k = 0; k < std::ssize(strands); ++k) {
      const Strand& strand = strands[k];
      const Curve& curve = curves[strand.curve];
      const std::vector<Point>& given = curve.segments[strand.segment].piece.points;
      const bool starts = k == 0 || strands[k - 1].curve != strand.curve;
      const bool ends = k + 1 == std::ssize(strands) || strands[k + 1].curve != strand.curve;
      if (starts) first = add_node(strand.piece.points.front(), given.data());
      const Index from = std::ssize(nodes_) - 1;
      const bool at_joint = ends || strands[k + 1].segment != strand.segment;
      const Index to = ends && curve.closed ? first
                                            : add_node(strand.piece.points.back(),
                                                       at_joint ? &given.back() : nullptr);
      cuts_[k] = {{0, from}, {1, to}};
    }
  }

  void add_contacts(Index a, Index b, std::span<const Contact> contacts) {
    for (const Contact& contact : contacts) {
      const auto end_of = [&](Index strand, double u) {
        return u == 0 || u == 1 ? cuts_[strand][u == 0 ? 0 : 1].vertex : -1;
      };
      const Index of_a = end_of(a, contact.u);
      const Index of_b = end_of(b, contact.v);
      if (of_a >= 0 && of_b >= 0) {
        coincident_.emplace_back(of_a, of_b);
      } else {
        const Index node = of_a >= 0 ? of_a : of_b >= 0 ? of_b : add_node(contact.where);
        if (of_a < 0) cuts_[a].push_back({contact.u, node});
        if (of_b < 0) cuts_[b].push_back({contact.v, node});
      }
      if (contact.sine < 0.05)
        grazes_.insert(grazes_.end(), {{a, b, contact.u}, {b, a, contact.v}});
    }
  }

  void sort_cuts() {
    for (std::vector<Cut>& cuts : cuts_) {
      if (cuts.size() > 2) std::ranges::stable_sort(cuts, {}, &Cut::u);
    }
  }

  [[nodiscard]] bool are_close(Index a, Index b) const {
    return length(nodes_[a].local - nodes_[b].local) <= 2 * gap_;
  }

  /// Where two strands run together, a cut on one is a cut on both. True if any was new.
  bool share_cuts() {
    std::vector<std::pair<Index, Cut>> added;
    for (const auto& [from, onto, u] : grazes_) {
      const std::vector<Cut>& own = cuts_[from];
      const std::vector<Cut>& others = cuts_[onto];
      const Index start = std::ranges::lower_bound(own, u, {}, &Cut::u) - own.begin();
      for (const Index step : {-1, 1}) {
        for (Index k = step < 0 ? start - 1 : start; 0 <= k && k < std::ssize(own); k += step) {
          const Index node = own[k].vertex;
          const auto v = foot_of(nodes_[node].local, touches_.strands[onto].piece, 1.5 * gap_);
          if (!v) break;
          const auto after =
              std::ranges::lower_bound(others.begin() + 1, others.end() - 1, *v, {}, &Cut::u);
          const Index near = are_close(node, after->vertex) ? after->vertex : after[-1].vertex;
          if (!are_close(node, near)) {
            added.push_back({onto, {*v, node}});
          } else if (near != node) {
            coincident_.emplace_back(node, near);
          }
        }
      }
    }
    for (const auto& [strand, cut] : added) cuts_[strand].push_back(cut);
    return !added.empty();
  }

  [[nodiscard]] std::vector<Index> merge_nodes() const {
    DisjointSets same(std::ssize(nodes_));
    for (const auto& [a, b] : coincident_) same.unite(a, b);
    for (std::size_t k = 0; k < cuts_.size(); ++k) {
      if (!touches_.meets[touches_.strands[k].curve]) continue;
      for (auto cut = cuts_[k].begin() + 1; cut != cuts_[k].end(); ++cut) {
        if (cut->u == cut[-1].u || are_close(cut->vertex, cut[-1].vertex)) {
          same.unite(cut->vertex, cut[-1].vertex);
        }
      }
    }
    return same.labels();
  }

  const Touches& touches_;
  Point centre_;
  double gap_;
  std::vector<Node> nodes_;
  std::vector<std::vector<Cut>> cuts_;  ///< until they are sorted, the two ends come first
  std::vector<std::pair<Index, Index>> coincident_;
  std::vector<Graze> grazes_;
};

}  // namespace

Cuts cut_strands(std::span<const Curve> curves, const Touches& touches, Point centre, double gap) {
  return Cutter(curves, touches, centre, gap).finish();
}

}  // namespace qibem
