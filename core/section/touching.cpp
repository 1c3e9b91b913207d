// Neighbours on a curve always touch, and at a cusp they stay close for a long way. So the start of
// each strand is trimmed until it is clear of those before, and after that any contact counts. The
// gaps left by trimming are too narrow for another curve to pass through unseen. A sweep marks
// enough strands to cover every contact, and a tree of boxes finds all that touch those.

#include "core/section/touching.hpp"

#include <fmt/format.h>

#include "core/base/errors.hpp"
#include "core/geometry/near_pairs.hpp"
#include "core/geometry/proximity.hpp"
#include "core/geometry/sweep.hpp"

namespace qibem {
namespace {

constexpr std::size_t most_pairs = 3'000'000;

/// What trimming leaves of a strand.
struct Trimmed {
  Piece piece;
  Index strand = 0;
  Index clear_of = -1;  ///< a neighbour on the curve that it is known not to touch
};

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

class TouchFinder {
 public:
  TouchFinder(const OutlineSet& model, std::span<const Curve> curves)
      : model_(model), curves_(curves), found_{{}, {}, std::vector<bool>(curves.size())} {
    for (const Outline& outline : model.outlines) {
      polygonal_.push_back(std::ranges::max_element(outline.path, {}, &Piece::degree)->degree() ==
                           1);
    }
    for (Index c = 0; c < std::ssize(curves); ++c) trim(add_strands(c), curves[c].closed);
  }

  std::optional<Point> first() && {
    const std::vector<const Piece*> pieces = trimmed_pieces();
    const std::vector<bool> marked = sweep(pieces);
    if (!place_)
      for_each_near_pair(pieces, marked, model_.resolution, [&](Index a, Index b) {
        if (!place_) touch(a, b);
      });
    return place_ ? std::optional(*place_ + model_.box.centre()) : std::nullopt;
  }

  Touches all() && {
    pair_copies();
    const std::vector<const Piece*> pieces = trimmed_pieces();
    for_each_near_pair(pieces, sweep(pieces), model_.resolution, [&](Index a, Index b) {
      const Index one = trimmed_[a].strand;
      const Index other = trimmed_[b].strand;
      if (found_.strands[one].curve != found_.strands[other].curve || touch(a, b))
        add_pair(one, other);
    });
    for (const auto& [a, b] : hugs_) {
      if (found_.meets[found_.strands[a].curve]) add_pair(a, b);
    }
    return std::move(found_);
  }

 private:
  [[nodiscard]] std::vector<const Piece*> trimmed_pieces() const {
    std::vector<const Piece*> pieces;
    pieces.reserve(trimmed_.size());
    for (const Trimmed& part : trimmed_) pieces.push_back(&part.piece);
    return pieces;
  }

  /// Takes strands that repeat another out of the search.
  void pair_copies() {
    const double near = model_.resolution / 10;
    const auto points = [&](Index k) -> const std::vector<Point>& {
      return found_.strands[trimmed_[k].strand].piece.points;
    };
    const auto repeats = [&](Index a, Index b) {
      const auto same = [&](Point p, Point q) { return length(p - q) < near; };
      const auto& weights = found_.strands[trimmed_[a].strand].piece.weights;
      const auto& others = found_.strands[trimmed_[b].strand].piece.weights;
      return trimmed_[a].strand != trimmed_[b].strand &&
             ((weights == others && std::ranges::equal(points(a), points(b), same)) ||
              (std::equal(weights.begin(), weights.end(), others.rbegin(), others.rend()) &&
               std::equal(points(a).begin(), points(a).end(), points(b).rbegin(), points(b).rend(),
                          same)));
    };
    std::vector<std::pair<double, Index>> order;  // by a number that copies share and others hardly
    for (Index k = 0; k < std::ssize(trimmed_); ++k) {
      const Point start = points(k).front();
      const Point end = points(k).back();
      const double size = length(end - start);
      if (size > 1000 * near && !shortened_.contains(trimmed_[k].strand))
        order.emplace_back(dot(start + end, {0.37, 0.23}) + size / pi, k);
    }
    std::ranges::sort(order);
    std::vector<bool> is_copy(found_.strands.size());
    for (auto first = order.begin(), next = first; first != order.end(); first = next) {
      const Index original = trimmed_[first->second].strand;
      for (++next; next != order.end() && next->first - first->first < 2 * near; ++next) {
        const Index copy = trimmed_[next->second].strand;
        if (is_copy[original] || is_copy[copy] || !repeats(first->second, next->second)) continue;
        is_copy[copy] = true;
        add_pair(original, copy);
      }
    }
    std::erase_if(trimmed_, [&](const Trimmed& part) { return is_copy[part.strand]; });
  }

  bool touch(Index a, Index b) {
    if (trimmed_[a].clear_of == trimmed_[b].strand || trimmed_[b].clear_of == trimmed_[a].strand) {
      return false;
    }
    const std::vector<Contact> found =
        contacts(trimmed_[a].piece, trimmed_[b].piece, model_.resolution);
    if (!found.empty() && !place_) place_ = found.front().where;
    return !found.empty();
  }

  std::vector<bool> sweep(std::span<const Piece* const> pieces) {
    return mark_touching(pieces, model_.resolution, [&](Index a, Index b) { return touch(a, b); });
  }

  void meets_itself(const Trimmed& part) {
    found_.meets[found_.strands[part.strand].curve] = true;
    if (!place_) place_ = part.piece.points.front();
  }

  [[nodiscard]] Index outline_of(Index strand) const {
    return curves_[found_.strands[strand].curve].segments[found_.strands[strand].segment].outline;
  }

  void add_pair(Index a, Index b) {
    if (a == b) return;
    std::vector<Contact> found =
        contacts(found_.strands[a].piece, found_.strands[b].piece, model_.resolution);
    if (found.empty()) return;
    found_.pairs.push_back({a, b, std::move(found)});
    found_.meets[found_.strands[a].curve] = found_.meets[found_.strands[b].curve] = true;
    if (found_.pairs.size() <= most_pairs) return;
    throw InputError(fmt::format(
        "over {} pairs of pieces touch or cross, among them {} and {}; select a layer, or remove "
        "hatching and copies",
        most_pairs, model_.describe(outline_of(a)), model_.describe(outline_of(b))));
  }

  std::vector<Trimmed> add_strands(Index c) {
    std::vector<Trimmed> copies;
    for (Index k = 0; k < std::ssize(curves_[c].segments); ++k) {
      Piece piece = curves_[c].segments[k].piece;
      for (Point& p : piece.points) p -= model_.box.centre();
      for (Portion& part : strands_of(std::move(piece), model_.resolution / 100)) {
        copies.push_back({part.piece, std::ssize(found_.strands)});
        found_.strands.push_back({std::move(part), c, k});
      }
    }
    return copies;
  }

  void trim(std::vector<Trimmed> parts, bool closed) {
    // A closed curve starts after its longest strand, which is far from any cluster of short ones.
    if (closed) {
      const auto longest = std::ranges::max_element(
          parts, {}, [](const Trimmed& part) { return length(chord_of(part.piece)); });
      std::rotate(parts.begin(), longest, parts.end());
      auto [left, right] = split(parts.front().piece, 0.5);
      parts.push_back({std::move(left), parts.front().strand});
      parts.front().piece = std::move(right);
    }
    std::vector<Trimmed> kept;
    for (Trimmed& part : parts) {
      if (kept.empty() || trim_start(part, kept)) kept.push_back(std::move(part));
    }
    if (closed && (kept.size() < 3 || !trim_start(kept.front(), std::span(kept).last(1)))) {
      meets_itself(kept.front());
    }
    std::ranges::move(kept, std::back_inserter(trimmed_));
  }

  /// Cuts off the start of a strand as far as it hugs those before it; false if nothing is left.
  bool trim_start(Trimmed& part, std::span<const Trimmed> before) {
    const double wanted = 1.6 * model_.resolution;
    before = before.last(std::min<std::size_t>(before.size(), 64));
    const std::vector<Point>& last = before.back().piece.points;
    const Point joint = last.back();
    const Point start = part.piece.points.front();
    // Mostly the curve goes on ahead, with a speed that shows.
    const Point in = joint - last[last.size() - 2];
    const Point out = part.piece.points[1] - start;
    if (start == joint && dot(in, out) >= 0 && part.piece.weights.empty() &&
        std::min(length(in), length(out)) > 1000 * wanted) {
      part.piece = split(part.piece, wanted / (part.piece.degree() * length(out))).second;
      const Point ahead = out / length(out);
      if (heads_along(before.back().piece, ahead, 0.05, 0) &&
          heads_along(part.piece, ahead, 0.05, 0)) {
        part.clear_of = before.back().strand;
      }
      return true;
    }

    const auto clearance = [&](double u) {
      const Point p = point_at(part.piece, u);
      double best = length(p - joint);
      const double reach = 2 * best;
      for (auto other = before.rbegin();
           other != before.rend() && length(other->piece.points.back() - joint) <= reach; ++other) {
        best = distance(other->piece, p, best, 0.05);
      }
      return best;
    };
    if (start != joint && clearance(0) > 0.9 * wanted) return true;
    const double span = length(chord_of(part.piece));
    const std::optional<double> u = first_clear(clearance, std::min(1.0, wanted / span), wanted);
    const double hugged = u ? length(point_at(part.piece, *u) - start) : span;
    if (note_hug(part, before, hugged)) {
      meets_itself(part);  // and stays whole, since it may leave the others and come back
      return true;
    }
    if (hugged > 10 * model_.resolution) shortened_.insert(part.strand);
    if (!u || *u == 1) return false;
    part.piece = split(part.piece, *u).second;
    return true;
  }

  /// The sides of a cusp part before a whole strand has gone by, unless that is very short. Any
  /// other hug is a stretch drawn twice, and gives true.
  bool note_hug(const Trimmed& part, std::span<const Trimmed> before, double hugged) {
    const bool straight =
        polygonal_[outline_of(part.strand)] && polygonal_[outline_of(before.back().strand)];
    const double shortest = (straight ? 1e2 : 1e7) * model_.resolution;
    const auto is_covered = [&](const Piece& piece, double reach) {
      return hugged > 0.99 * reach && length(chord_of(piece)) > shortest;
    };
    const Point start = part.piece.points.front();
    const double beyond = length(start - before.back().piece.points.back()) + hugged;
    bool doubled = is_covered(part.piece, length(chord_of(part.piece)));
    for (auto other = before.rbegin(); other != before.rend(); ++other) {
      hugs_.emplace_back(other->strand, part.strand);
      doubled |= is_covered(other->piece, length(other->piece.points[0] - start));
      if (length(other->piece.points[0] - before.back().piece.points.back()) > 2 * beyond) break;
    }
    return doubled;
  }

  const OutlineSet& model_;
  std::span<const Curve> curves_;
  Touches found_;
  std::optional<Point> place_;   ///< of the first touch
  std::vector<bool> polygonal_;  ///< for each outline
  std::vector<Trimmed> trimmed_;
  std::set<Index> shortened_;  ///< strands that lost more to trimming than a joint takes
  /// Neighbours that may run together for a way. They count only on a curve that meets any.
  std::vector<std::pair<Index, Index>> hugs_;
};

}  // namespace

Touches find_touches(const OutlineSet& model, std::span<const Curve> curves) {
  return TouchFinder(model, curves).all();
}

std::vector<Approach> find_approaches(OutlineSet model, std::span<const Curve> curves, double gap) {
  model.resolution = gap;
  const Touches touches = find_touches(model, curves);
  std::vector<Approach> found;
  for (const TouchingPair& pair : touches.pairs) {
    const Strand& a = touches.strands[pair.a];
    const Strand& b = touches.strands[pair.b];
    if (a.curve == b.curve) continue;
    found.push_back(
        {{a.curve, b.curve},
         {curves[a.curve].segments[a.segment].outline, curves[b.curve].segments[b.segment].outline},
         pair.contacts.front().where + model.box.centre()});
  }
  return found;
}

std::optional<Point> first_touch(const OutlineSet& model, std::span<const Curve> curves) {
  return TouchFinder(model, curves).first();
}

}  // namespace qibem
