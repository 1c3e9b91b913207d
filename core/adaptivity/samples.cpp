#include "core/adaptivity/samples.hpp"

#include "core/geometry/box_tree.hpp"
#include "core/mesh/panel_shape.hpp"
#include "core/simd/distances.hpp"

namespace qibem {
namespace {

/// A feature is narrow if its size and its distance together are under this share of a panel.
constexpr double narrow_share = 1.0 / 16;

struct Feature {
  Index curve = 0;
  Disc disc;
};

/// Every curve as a whole, and its singular corners and tips.
std::vector<Feature> features_of(const Boundary& boundary, const Panels& panels,
                                 std::span<const Surroundings> elements) {
  std::vector<Feature> features;
  for (Index c = 0; c < std::ssize(boundary.curves); ++c) {
    Box box;
    for (Index p = panels.on_curve(c).begin; p < panels.on_curve(c).end; ++p)
      box.add(panels[p].start.rounded());
    box.add(panels[panels.on_curve(c).end - 1].end.rounded());
    features.push_back({c, {box.centre(), box.diameter() / 2}});
  }
  for (const Surroundings& element : elements) {
    const Curve& curve = boundary.curves[element.curve];
    for (int side = 0; side < 2; ++side) {
      // Of the two elements at a corner, the later one names it.
      if (!element.at_corner(side) || element.exponents[side] > 0.9 || element.remote ||
          (side == 1 && element.joints[1] < std::ssize(curve.segments)))
        continue;
      features.push_back({element.curve, {joint_point(curve, element.joints[side])}});
    }
  }
  return features;
}

/// The panels and coordinates under narrow features of other curves, in order.
std::vector<std::pair<Index, double>> find_feet(const Boundary& boundary, const Panels& panels,
                                                std::span<const Surroundings> elements) {
  std::vector<std::pair<Index, double>> feet;
  if (boundary.curves.size() == 1) return feet;
  const std::vector<Feature> features = features_of(boundary, panels, elements);
  std::vector<Box> boxes(features.size());
  for (std::size_t k = 0; k < features.size(); ++k) boxes[k].add(features[k].disc.centre);
  const BoxTree tree(boxes);
  std::array<Scratch, 2> room;
  for (Index p = 0; p < panels.size(); ++p) {
    const Disc disc = panels.disc(p);
    const double narrow = 2 * narrow_share * disc.radius;
    const auto visit = [&](Index k) {
      const auto& [curve, own] = features[k];
      if (curve == panels[p].curve || own.radius > narrow) return;
      const MatrixView root = room[0].matrix(1, 2);
      PanelShape(panels, p).rules(place_columns(std::array{Place{own.centre, {}}}, room[1]), {}, 1,
                                  {root, {}, {}, {}});
      if (std::abs(root(0, 0)) < 0.99 && std::abs(root(0, 1)) * disc.radius + own.radius < narrow)
        feet.emplace_back(p, root(0, 0));
    };
    tree.search(
        [&](const BoxTree::Node& node) { return distance(node.box, disc.centre) < disc.radius; },
        visit);
  }
  std::ranges::sort(feet);
  feet.erase(std::unique(feet.begin(), feet.end()), feet.end());
  return feet;
}

}  // namespace

std::vector<Index> panel_elements(const Panels& panels) {
  std::vector<Index> elements(panels.size());
  for (Index p = 1; p < panels.size(); ++p) {
    const bool same =
        panels[p].curve == panels[p - 1].curve && panels[p].cell == panels[p - 1].cell;
    elements[p] = elements[p - 1] + (same ? 0 : 1);
  }
  return elements;
}

std::vector<double> element_lengths(const Panels& panels) {
  const std::vector<Index> element_of = panel_elements(panels);
  std::vector<double> lengths(element_of.back() + 1);
  for (Index p = 0; p < panels.size(); ++p)
    lengths[element_of[p]] += length(panels[p].end - panels[p].start);
  return lengths;
}

void place_targets(const Panels& panels, std::span<Target> targets, const Executor& executor) {
  for_each_run(executor, std::ssize(targets), 1024, [&](Range run) {
    std::optional<PanelShape> shape;
    for (Index k = run.begin; k < run.end; ++k) {
      if (!shape || targets[k].panel != targets[k - 1].panel)
        shape.emplace(panels, targets[k].panel);
      targets[k].place = shape->place(targets[k].x);
    }
  });
}

std::vector<Target> sample_points(const Model& model, const PanelledSpace& on, Range cases,
                                  std::span<const Surroundings> elements,
                                  std::span<const std::array<double, 2>> imbalances,
                                  const std::vector<bool>& wanted, const Executor& executor) {
  const Panels& panels = on.panels;
  const std::vector<Index> element_of = panel_elements(panels);
  const BoundaryFunction& transfer = model.coupling->transfer;
  std::vector<const BoundaryFunction*> loads;
  if (!transfer.empty()) loads.push_back(&transfer);
  for (const LoadCase& one : std::span(model.cases).subspan(cases.begin, cases.size())) {
    for (const BankFunction* f : {&one.load.varying, &one.load.flux}) {
      if (!f->ahead.empty()) loads.push_back(&f->ahead);
      if (!f->behind.empty()) loads.push_back(&f->behind);
    }
  }
  std::vector<double> chebyshev(std::max(4, on.space.degree() + 3));
  for (std::size_t k = 0; k < chebyshev.size(); ++k) {
    chebyshev[k] =
        -0.99 * std::cos(pi * static_cast<double>(k) / static_cast<double>(chebyshev.size() - 1));
  }
  const std::vector<std::pair<Index, double>> feet = find_feet(model.boundary, panels, elements);
  std::vector<Target> targets;
  for (Index p = 0; p < panels.size(); ++p) {
    const Index e = element_of[p];
    if (!wanted.empty() && !wanted[e]) continue;
    const std::size_t first = targets.size();
    for (const double x : chebyshev) targets.push_back({{}, p, x});
    for (const Index end : {-1, 1}) {
      if (p + end >= 0 && p + end < panels.size() && element_of[p + end] == e) continue;
      const int side = end > 0 ? 1 : 0;
      const double imbalance =
          std::clamp(imbalances[e][side], elements[e].at_corner(side) ? 8.0 : 1.0, 1e4);
      for (double closeness = 25; closeness < 4 * imbalance; closeness *= closeness < 99 ? 32 : 4)
        targets.push_back({{}, p, static_cast<double>(end) * (1 - 2 / closeness)});
    }
    for (auto foot = std::ranges::lower_bound(feet, std::pair(p, -1.0));
         foot != feet.end() && foot->first == p; ++foot)
      targets.push_back({{}, p, foot->second});
    for (const BoundaryFunction* load : loads) {
      const CurveFunction& f = (*load)[panels[p].curve];
      for (Index k = f.interval_at(panels[p].t0); f.breaks[k] < panels[p].t1; ++k) {
        const double x = panels[p].coordinate(midpoint(f.breaks[k], f.breaks[k + 1]));
        if (std::abs(x) < 1 && 2 * (f.breaks[k + 1] - f.breaks[k]) < panels[p].width()) {
          targets.push_back({{}, p, x});
        }
      }
    }
    if (targets.size() > first + chebyshev.size())
      std::ranges::sort(std::span(targets).subspan(first), {}, &Target::x);
  }
  place_targets(panels, targets, executor);
  return targets;
}

}  // namespace qibem
