#include "core/geometry/box_tree.hpp"

#include <numeric>

namespace qibem {

BoxTree::BoxTree(std::span<const Box> boxes) : items_(boxes.size()) {
  std::iota(items_.begin(), items_.end(), 0);
  nodes_.reserve(2 * boxes.size());
  if (!boxes.empty()) build(boxes, {0, std::ssize(boxes)});
}

void BoxTree::build(std::span<const Box> boxes, Range run) {
  const Index node = std::ssize(nodes_);
  nodes_.push_back({boxes[items_[run.begin]], run});
  if (run.size() == 1) return;
  const Index middle = run.begin + run.size() / 2;
  Box centres;
  for (Index k = run.begin; k < run.end; ++k) centres.add(boxes[items_[k]].centre());
  const Point extent = centres.high - centres.low;
  const Point axis = extent.real() > extent.imag() ? Point(1, 0) : Point(0, 1);
  std::nth_element(
      items_.begin() + run.begin, items_.begin() + middle, items_.begin() + run.end,
      [&](Index a, Index b) { return dot(boxes[a].centre() - boxes[b].centre(), axis) < 0; });
  build(boxes, {run.begin, middle});
  build(boxes, {middle, run.end});
  nodes_[node].box = nodes_[left(node)].box;
  nodes_[node].box.add(nodes_[right(node)].box);
}

}  // namespace qibem
