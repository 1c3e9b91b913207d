// Each tip that may move ahead gets a feeler: a straight curve as long as its reach. One search
// then finds both what the tips have passed and what they head for.

#include "core/section/landing.hpp"

#include <fmt/format.h>

#include "core/geometry/box_tree.hpp"

namespace qibem {
namespace {

struct Tip {
  Index curve = 0;
  bool last = false;
  Index outline = 0;
  Point at;
  double reach = 0;
  // The nearest landing so far.
  double gap = infinity;
  Point target = {};
  Index target_outline = 0;

  void offer(Point place, Index on_outline) {
    if (const double d = length(place - at); d < std::min(gap, reach)) {
      gap = d;
      target = place;
      target_outline = on_outline;
    }
  }
};

Segment& segment_at(std::span<Curve> curves, const Tip& tip) {
  return tip.last ? curves[tip.curve].segments.back() : curves[tip.curve].segments.front();
}

/// Typed curves without a name are conductors of their own until they touch.
bool may_move_ahead(const Outline& outline) { return outline.drawn || !outline.name.empty(); }

bool are_akin(const OutlineSet& model, Index a, Index b) {
  return model.outlines[a].name == model.outlines[b].name && may_move_ahead(model.outlines[a]);
}

std::vector<Tip> free_tips(const OutlineSet& model, std::span<const Chain> chains,
                           std::span<Curve> curves) {
  std::vector<Tip> tips;
  for (Index c = 0; c < std::ssize(curves); ++c) {
    for (const bool last : {false, true}) {
      if (curves[c].closed || chains[c].hubs[last ? 1 : 0]) continue;
      Tip tip{c, last, 0, {}};
      const Segment& segment = segment_at(curves, tip);
      tip.outline = segment.outline;
      tip.at = last ? segment.piece.points.back() : segment.piece.points.front();
      tip.reach = std::min(model.tolerance, 1e-4 * size_of(segment.piece));
      if (tip.reach > 10 * model.resolution) tips.push_back(tip);
    }
  }
  return tips;
}

/// A joint within reach is where a tip was meant to be, even if another point is nearer.
void offer_joints(const OutlineSet& model, std::span<const Curve> curves, std::span<Tip> tips) {
  std::vector<Box> dots;
  std::vector<Index> outlines;
  for (const Curve& curve : curves) {
    for (const Segment& segment : std::span(curve.segments).subspan(curve.closed ? 0 : 1)) {
      dots.push_back({segment.piece.points.front(), segment.piece.points.front()});
      outlines.push_back(segment.outline);
    }
  }
  const BoxTree tree(dots);
  for (Tip& tip : tips) {
    const bool heads_there = tip.gap < tip.reach;
    Index found = -1;
    const double gap = tree.nearest(tip.at, tip.reach, [&](Index k, double best) {
      const bool eligible = are_akin(model, tip.outline, outlines[k]) ||
                            (heads_there && outlines[k] == tip.target_outline);
      const double d = length(dots[k].low - tip.at);
      if (!eligible || d >= best) return best;
      found = k;
      return d;
    });
    if (found < 0 || tip.gap <= model.resolution) continue;
    tip.gap = gap;
    tip.target = dots[found].low;
    tip.target_outline = outlines[found];
  }
}

/// `tips_of` lists, for each curve and each feeler, the tips that its contacts concern.
void offer_contacts(const OutlineSet& model, std::span<const Curve> curves, Index first_feeler,
                    const Touches& touches, std::span<const std::vector<Tip*>> tips_of) {
  const auto offer = [&](const Strand& own, const Strand& other,
                         std::span<const Contact> contacts) {
    if (other.curve >= first_feeler) return;
    const Index outline = curves[other.curve].segments[other.segment].outline;
    for (Tip* tip : tips_of[own.curve]) {
      if (own.curve >= first_feeler && !are_akin(model, tip->outline, outline)) continue;
      for (const Contact& contact : contacts) {
        const Point place = contact.where + model.box.centre();
        if (contact.sine > 0.02 || length(place - tip->at) <= model.resolution) {
          tip->offer(place, outline);
        }
      }
    }
  };
  for (const auto& [a, b, contacts] : touches.pairs) {
    offer(touches.strands[a], touches.strands[b], contacts);
    offer(touches.strands[b], touches.strands[a], contacts);
  }
}

bool move_tip(const OutlineSet& model, const Tip& tip, Piece& piece, Findings& findings) {
  if (!(tip.gap > model.resolution && tip.gap < tip.reach)) return false;
  move_ends(piece, tip.last ? piece.points.front() : tip.target,
            tip.last ? tip.target : piece.points.back());
  findings.widest_join = std::max(findings.widest_join, tip.gap);
  findings.remark(Remark::Kind::joined, tip.target, tip.outline, tip.target_outline, [&] {
    return fmt::format(
        "the end of {} is moved by {:.2g} onto {}, at {}; if that is not meant, lower "
        "problem.join_tolerance",
        model.describe(tip.outline), tip.gap, model.describe(tip.target_outline),
        model.describe(tip.target));
  });
  return true;
}

}  // namespace

Touches land_tips(const OutlineSet& model, std::span<const Chain> chains,
                  std::vector<Curve>& curves, Findings& findings) {
  std::vector<Tip> tips = free_tips(model, chains, curves);
  const Index count = std::ssize(curves);
  std::vector<std::vector<Tip*>> tips_of(count);
  for (Tip& tip : tips) {
    tips_of[tip.curve].push_back(&tip);
    if (!may_move_ahead(model.outlines[tip.outline])) continue;
    const Piece& piece = segment_at(curves, tip).piece;
    const Point ahead = tip.last ? end_tangent(piece) : -start_tangent(piece);
    const Piece feeler{{tip.at + 3 * model.resolution * ahead, tip.at + tip.reach * ahead}, {}};
    curves.push_back({{{feeler, tip.outline}}});
    tips_of.push_back({&tip});
  }
  Touches touches = find_touches(model, curves);
  if (tips.empty()) return touches;
  offer_contacts(model, curves, count, touches, tips_of);
  curves.resize(count);
  offer_joints(model, curves, tips);

  bool stale =
      std::find(touches.meets.begin() + count, touches.meets.end(), true) != touches.meets.end();
  for (const Tip& tip : tips)
    stale |= move_tip(model, tip, segment_at(curves, tip).piece, findings);
  if (stale) return find_touches(model, curves);
  std::erase_if(touches.strands, [&](const Strand& strand) { return strand.curve >= count; });
  touches.meets.resize(count);
  return touches;
}

}  // namespace qibem
