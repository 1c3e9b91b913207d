#include "core/geometry/box_tree.hpp"

namespace qibem {

BoxTree::BoxTree(std::span<const Box> boxes) {
  std::vector<std::pair<Point, Index>> centres;
  centres.reserve(boxes.size());
  for (const Box& box : boxes) centres.emplace_back(box.centre(), std::ssize(centres));
  nodes_.reserve(2 * boxes.size());
  if (!boxes.empty()) build(boxes, centres, {0, std::ssize(boxes)});
  for (const auto& [centre, item] : centres) items_.push_back(item);
}

void BoxTree::build(std::span<const Box> boxes, std::span<std::pair<Point, Index>> centres,
                    Range run) {
  const Index node = std::ssize(nodes_);
  nodes_.push_back({run.size() == 1 ? boxes[centres[run.begin].second] : Box{}, run});
  if (run.size() == 1) return;
  const std::span<std::pair<Point, Index>> own = centres.subspan(run.begin, run.size());
  Box spread;
  for (const auto& [centre, item] : own) spread.add(centre);
  const Point extent = spread.high - spread.low;
  const bool wide = extent.real() > extent.imag();
  std::nth_element(
      own.begin(), own.begin() + run.size() / 2, own.end(), [&](const auto& a, const auto& b) {
        return wide ? a.first.real() < b.first.real() : a.first.imag() < b.first.imag();
      });
  const Index middle = run.begin + run.size() / 2;
  build(boxes, centres, {run.begin, middle});
  build(boxes, centres, {middle, run.end});
  nodes_[node].box = nodes_[left(node)].box;
  nodes_[node].box.add(nodes_[right(node)].box);
}

}  // namespace qibem
