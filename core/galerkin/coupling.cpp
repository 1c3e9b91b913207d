#include "core/galerkin/coupling.hpp"

#include <numeric>

#include "core/base/disjoint_sets.hpp"

namespace qibem {
namespace {

/// Zones that are this much stiffer than all that holds them get a plateau.
constexpr double greatest_contrast = 1e3;

/// Conductors and zones that hang together.
struct Group {
  std::vector<Index> curves;
  std::vector<Index> zones;
  std::vector<Index> plateaus;  ///< those that stand on no other
  Index stiffest = -1;          ///< among the zones that none of them covers
  double hold = 0;              ///< the integral of the transfer coefficient
};

void append(std::vector<Index>& to, std::vector<Index>& from) {
  if (to.size() < from.size()) std::swap(to, from);
  to.insert(to.end(), from.begin(), from.end());
  from = {};
}

/// Adds the zones to the conductors, the stiffest first, as in Kruskal's algorithm. The members of
/// the sets are the zones, then the curves, then the nodes.
class PlateauFinder {
 public:
  PlateauFinder(const Boundary& boundary, Coupling& coupling)
      : boundary_(boundary),
        coupling_(coupling),
        zones_(coupling.zones),
        first_node_(zones_.size() + std::ssize(boundary.curves)),
        sets_(first_node_ + zones_.nodes()),
        groups_(first_node_) {}

  void add_conductors() {
    std::vector<Index> first_floating(boundary_.conductors.size(), -1);
    for (Index c = 0; c < std::ssize(boundary_.curves); ++c) {
      const Curve& curve = boundary_.curves[c];
      if (!is_conductor(curve.condition)) continue;
      for (const Bank bank : both_banks) {
        for_each_member(c, bank, [&](Index k) { sets_.unite(zones_.size() + c, k); });
      }
      if (curve.condition != Condition::floating) continue;
      Index& first = first_floating[curve.segments.front().conductor];
      if (first < 0) first = c;
      sets_.unite(zones_.size() + first, zones_.size() + c);
    }
    for (Index c = 0; c < std::ssize(boundary_.curves); ++c) {
      if (!is_conductor(boundary_.curves[c].condition)) continue;
      Group& group = groups_[sets_.find(zones_.size() + c)];
      if (group.plateaus.empty()) {
        const bool given = boundary_.curves[c].condition == Condition::dirichlet;
        group.plateaus = {std::ssize(coupling_.plateaus)};
        coupling_.plateaus.push_back(
            {given ? Plateau::Height::given : Plateau::Height::unknown, -1, c, {}, {}});
      }
      group.curves.push_back(c);
      coupling_.plateau_of[c] = group.plateaus.front();
      coupling_.plateaus[group.plateaus.front()].curves.push_back(c);
    }
  }

  void add_zone(Index zone, bool grounded) {
    groups_[zone] = {{}, {zone}, {}, zone, grounded && zones_.unbounded(zone) ? infinity : 0};
    std::vector<Index> met;
    for (const Index c : zones_.curves(zone)) {
      if (boundary_.curves[c].condition == Condition::robin)
        groups_[zone].hold += total_transfer(boundary_.curves[c], coupling_.transfer[c]);
      for (const Bank bank : both_banks) {
        if (zones_.at(c, bank) != zone) continue;
        for_each_member(c, bank, [&](Index k) { met.push_back(sets_.find(k)); });
      }
    }
    std::ranges::sort(met);
    met.erase(std::unique(met.begin(), met.end()), met.end());
    for (const Index k : met) {
      if (k < first_node_ && is_adrift(groups_[k], zones_.coefficient(zone))) raise(groups_[k]);
    }
    for (const Index k : met) merge(sets_.find(zone), k);
  }

  void finish() {
    for (Group& group : groups_) {
      if (!is_adrift(group, 0) || first_given(group) != group.plateaus.end()) continue;
      raise(group);
      if (group.hold == 0)
        coupling_.plateaus[group.plateaus.front()].height = Plateau::Height::arbitrary;
    }
  }

 private:
  /// What a bank shares with others: its curve, unless that is a wall, and its nodes.
  template <class Visit>
  void for_each_member(Index c, Bank bank, const Visit& visit) const {
    if (!is_wall(boundary_.curves[c].condition)) visit(zones_.size() + c);
    for (const bool last : {false, true}) {
      if (const Index node = zones_.node(c, bank, last); node >= 0) visit(first_node_ + node);
    }
  }

  [[nodiscard]] double stiffness(const Group& group) const {
    return group.stiffest < 0 ? 0 : zones_.coefficient(group.stiffest);
  }
  [[nodiscard]] bool is_adrift(const Group& group, double around) const {
    return stiffness(group) > greatest_contrast * std::max(around, group.hold);
  }
  [[nodiscard]] std::vector<Index>::const_iterator first_given(const Group& group) const {
    return std::ranges::find_if(group.plateaus, [&](Index p) {
      return coupling_.plateaus[p].height == Plateau::Height::given;
    });
  }

  void merge(Index a, Index b) {
    sets_.unite(a, b);
    if (std::max(a, b) >= first_node_) return;
    Group& to = groups_[std::min(a, b)];
    Group from = std::exchange(groups_[std::max(a, b)], {});
    append(to.curves, from.curves);
    append(to.zones, from.zones);
    append(to.plateaus, from.plateaus);
    to.hold += from.hold;
    if (stiffness(from) > stiffness(to)) to.stiffest = from.stiffest;
  }

  /// Spreads one of a group's plateaus over all of it, or makes one.
  void raise(Group& group) {
    std::vector<Plateau>& plateaus = coupling_.plateaus;
    if (group.plateaus.empty()) {
      group.plateaus = {std::ssize(plateaus)};
      plateaus.emplace_back();
      pin(group.stiffest);
    }
    const auto given = first_given(group);
    const Index base = given != group.plateaus.end() ? *given : group.plateaus.front();
    for (const Index p : group.plateaus) plateaus[p].parent = p == base ? -1 : base;
    plateaus[base].curves = group.curves;
    plateaus[base].zones = group.zones;
    std::ranges::sort(plateaus[base].zones);
    group.plateaus = {base};
    group.stiffest = -1;
  }

  void pin(Index zone) {
    if (zones_.unbounded(zone)) {
      coupling_.pinned_at_infinity = true;
      return;
    }
    const Index c =
        *std::ranges::find_if_not(zones_.curves(zone), [&](Index k) { return zones_.within(k); });
    const Bank bank = zones_.bank_of(c, zone);
    if (boundary_.curves[c].has_ends()) {
      coupling_.pinned_nodes[zones_.node(c, bank, false)] = true;
    } else {
      coupling_.pinned_banks[c][is_wall(boundary_.curves[c].condition) ? bank : front] = true;
    }
  }

  const Boundary& boundary_;
  Coupling& coupling_;
  const Zones& zones_;
  Index first_node_;
  DisjointSets sets_;
  std::vector<Group> groups_;  ///< by the least member of a set
};

}  // namespace

double total_transfer(const Curve& curve, const CurveFunction& transfer) {
  double sum = 0;
  for (std::size_t k = 0; k < transfer.series.size(); ++k)
    sum += transfer.series[k][0] * (transfer.breaks[k + 1] - transfer.breaks[k]);
  return sum / (curve.t1() - curve.t0()) * arc_length(curve);
}

Coupling::Coupling(const Boundary& boundary, BoundaryFunction transfer_coefficient, bool grounded)
    : zones(boundary),
      transfer(std::move(transfer_coefficient)),
      plateau_of(boundary.curves.size(), -1),
      pinned_nodes(zones.nodes()),
      pinned_banks(boundary.curves.size()) {
  if (zones.plain()) return;
  PlateauFinder finder(boundary, *this);
  finder.add_conductors();
  std::vector<Index> order(zones.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](Index z) { return zones.coefficient(z); });
  for (const Index zone : order) finder.add_zone(zone, grounded);
  finder.finish();
}

}  // namespace qibem
