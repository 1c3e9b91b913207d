#include "core/geometry/near_pairs.hpp"

#include "core/geometry/box_tree.hpp"
#include "core/geometry/proximity.hpp"
#include "core/geometry/ring.hpp"

namespace qibem {
namespace {

class PairSearch {
 public:
  PairSearch(std::span<const Piece* const> pieces, const std::vector<bool>& marked, double gap,
             const std::function<void(Index, Index)>& visit)
      : gap_(gap), visit_(visit) {
    std::vector<Box> boxes;
    for (const Piece* piece : pieces) boxes.push_back(control_box(*piece));
    tree_ = BoxTree(boxes);
    std::vector<TiltedBox> leaves;
    for (const Index k : tree_.items()) leaves.push_back(chord_box(*pieces[k]));
    bounds_.resize(tree_.nodes().size());
    for (Index node = std::ssize(bounds_) - 1; node >= 0; --node) {
      const Range run = tree_.nodes()[node].run;
      if (const Index item = tree_.items()[run.begin]; run.size() == 1) {
        bounds_[node] = {leaves[run.begin], ring_around(*pieces[item]), marked[item]};
        continue;
      }
      const auto members = std::span(leaves).subspan(run.begin, run.size());
      const Bounds& right = bounds_[tree_.right(node)];
      Bounds& both = bounds_[node] = bounds_[BoxTree::left(node)];
      both.hull = std::ranges::max(members, {}, [](const auto& b) { return b.extent().real(); });
      for (const TiltedBox& member : members) both.hull.add(member);
      both.ring.add(right.ring);
      both.marked |= right.marked;
    }
  }

  void run() const {
    for (Index node = 0; node < std::ssize(bounds_); ++node) {
      if (!tree_.nodes()[node].leaf()) compare(BoxTree::left(node), tree_.right(node));
    }
  }

 private:
  struct Bounds {
    /// Along the longest piece, so that slanted hatching and spokes are told apart as quickly as
    /// upright ones.
    TiltedBox hull;
    Ring ring;
    bool marked = false;
  };

  void compare(Index a, Index b) const {
    const Bounds& one = bounds_[a];
    const Bounds& other = bounds_[b];
    if (!one.marked && !other.marked) return;
    if (apart(one.hull, other.hull, gap_) || nested(one.ring, other.ring, gap_)) return;
    if (tree_.nodes()[a].run.size() < tree_.nodes()[b].run.size()) std::swap(a, b);
    if (tree_.nodes()[a].leaf()) {
      return visit_(tree_.items()[tree_.nodes()[a].run.begin],
                    tree_.items()[tree_.nodes()[b].run.begin]);
    }
    compare(BoxTree::left(a), b);
    compare(tree_.right(a), b);
  }

  double gap_;
  const std::function<void(Index, Index)>& visit_;
  BoxTree tree_;
  std::vector<Bounds> bounds_;  ///< one for each node
};

}  // namespace

void for_each_near_pair(std::span<const Piece* const> pieces, const std::vector<bool>& marked,
                        double gap, const std::function<void(Index, Index)>& visit) {
  if (std::find(marked.begin(), marked.end(), true) == marked.end()) return;
  PairSearch(pieces, marked, gap, visit).run();
}

}  // namespace qibem
