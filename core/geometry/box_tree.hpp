#pragma once

#include <span>
#include <vector>

#include "core/base/index.hpp"
#include "core/base/point.hpp"

namespace qibem {

/// The distance from a point to a box; 0 inside it.
inline double distance(const Box& box, Point p) {
  return length({std::max({box.low.real() - p.real(), p.real() - box.high.real(), 0.0}),
                 std::max({box.low.imag() - p.imag(), p.imag() - box.high.imag(), 0.0})});
}

inline Box widened(const Box& box, double margin) {
  return {box.low - Point(margin, margin), box.high + Point(margin, margin)};
}

/// A balanced binary hierarchy over boxes, with one item in each leaf.
class BoxTree {
 public:
  struct Node {
    Box box;
    Range run;  ///< into items()

    [[nodiscard]] bool leaf() const { return run.size() == 1; }
  };

  BoxTree() = default;
  explicit BoxTree(std::span<const Box> boxes);

  /// The root comes first, and each node before its children.
  [[nodiscard]] std::span<const Node> nodes() const { return nodes_; }
  [[nodiscard]] std::span<const Index> items() const { return items_; }
  [[nodiscard]] static Index left(Index node) { return node + 1; }
  [[nodiscard]] Index right(Index node) const { return node + 2 * nodes_[node + 1].run.size(); }

  /// Calls visit(item) for each leaf reached through nodes for which enter(node) holds.
  template <class Enter, class Visit>
  void search(const Enter& enter, const Visit& visit, Index node = 0) const {
    if (nodes_.empty() || !enter(nodes_[node])) return;
    if (nodes_[node].leaf()) {
      visit(items_[nodes_[node].run.begin]);
      return;
    }
    search(enter, visit, left(node));
    search(enter, visit, right(node));
  }

  /// The least measure(item, best so far) below `limit`, or else `limit`. The measure is at least
  /// the distance from p to the item's box.
  template <class Measure>
  double nearest(Point p, double limit, const Measure& measure, Index node = 0) const {
    if (nodes_.empty() || distance(nodes_[node].box, p) >= limit) return limit;
    if (nodes_[node].leaf()) return std::min(limit, measure(items_[nodes_[node].run.begin], limit));
    Index first = left(node);
    Index second = right(node);
    if (distance(nodes_[second].box, p) < distance(nodes_[first].box, p)) std::swap(first, second);
    return nearest(p, nearest(p, limit, measure, first), measure, second);
  }

 private:
  void build(std::span<const Box> boxes, std::span<std::pair<Point, Index>> centres, Range run);

  std::vector<Node> nodes_;
  std::vector<Index> items_;
};

}  // namespace qibem
